import { parse } from 'yaml';
import { type Call, describeAnswer, HttpService, jsonOf, parseHttpUrl } from '../../metrics/http-service.js';
import { messageOf, TidemarkError } from '../../support/errors.js';

export interface Alert {
  labels: Record<string, string>;
  annotations: Record<string, string>;
  startsAt: Date;
  endsAt: Date;
}

export interface Routed {
  receivers: { name: string }[];
  status: { silencedBy: string[]; inhibitedBy: string[] };
}

/** What Alertmanager has counted for one kind of destination, such as `slack`. */
export interface Counts {
  /** Messages that it has begun to send. */
  begun: number;
  /** Those that it has given up on. */
  lost: number;
  attempts: number;
  failedAttempts: number;
}

const COUNTERS: Record<keyof Counts, string> = {
  begun: 'notifications_total',
  lost: 'notifications_failed_total',
  attempts: 'notification_requests_total',
  failedAttempts: 'notification_requests_failed_total',
};

/** The few calls to Alertmanager that a test alert needs. */
export class Alertmanager {
  readonly #service: HttpService;

  constructor(address: string) {
    const complaint = '--alertmanager needs an http or https address, such as http://localhost:9093.';
    this.#service = new HttpService(parseHttpUrl(address, complaint), 10_000);
  }

  /** For each receiver, the kind of each of its destinations. */
  async receivers(): Promise<Map<string, string[]>> {
    const answer = await this.#call('/api/v2/status');
    const config = jsonOf<{ config?: { original?: string } }>(answer)?.config?.original;
    if (typeof config !== 'string') this.#fail(describeAnswer(answer));
    const receivers: Record<string, unknown>[] = parse(config).receivers;
    const kindsOf = (receiver: object): string[] =>
      Object.entries(receiver).flatMap(([key, each]) =>
        Array.isArray(each) ? each.map(() => key.replace(/_configs$/, '')) : [],
      );
    return new Map(receivers.map((receiver) => [String(receiver.name), kindsOf(receiver)]));
  }

  async raise(alert: Alert): Promise<void> {
    const body = JSON.stringify([alert]);
    const answer = await this.#call('/api/v2/alerts', { method: 'POST', body, type: 'application/json' });
    if (!answer.ok) throw new TidemarkError(`Alertmanager did not take the alert: ${describeAnswer(answer)}.`);
  }

  /** Where the alert with this label goes, and what holds it back. */
  async find(label: string, value: string): Promise<Routed> {
    const answer = await this.#call(`/api/v2/alerts?${new URLSearchParams({ filter: `${label}="${value}"` })}`);
    const routed = jsonOf<Routed[]>(answer)?.[0];
    if (routed?.receivers) return routed;
    throw new TidemarkError("Alertmanager took the alert, but does not list it. Is its clock ahead of this machine's?");
  }

  /** Reads the counters once, and gives a look-up by kind. */
  async counts(): Promise<(kind: string) => Counts> {
    const answer = await this.#call('/metrics');
    if (!answer.text.includes(`alertmanager_${COUNTERS.attempts}`)) this.#fail(`/metrics has none of its counters`);
    const samples = [...answer.text.matchAll(/^alertmanager_(\w+)\{integration="(\w+)".*\} (\S+)$/gm)];
    return (kind) => {
      const total = (counter: keyof Counts): number =>
        samples.reduce(
          (sum, [, name, of, value]) => sum + (name === COUNTERS[counter] && of === kind ? Number(value) : 0),
          0,
        );
      return {
        begun: total('begun'),
        lost: total('lost'),
        attempts: total('attempts'),
        failedAttempts: total('failedAttempts'),
      };
    };
  }

  #call(path: string, call?: Call) {
    return this.#service.call(path, call).catch((error) => this.#fail(messageOf(error)));
  }

  #fail(cause: string): never {
    throw new TidemarkError(
      `No Alertmanager answers at ${this.#service.address}: ${cause}. Give its address with --alertmanager.`,
    );
  }
}
