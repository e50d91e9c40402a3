import { messageOf, TidemarkError } from '../support/errors.js';
import { type Answer, describeAnswer, HttpService, jsonOf, parseHttpUrl } from './http-service.js';

type Labels = Record<string, string>;
type Group = { labels?: Labels } & Record<string, { metrics?: { labels: Labels }[] }>;

/** Throws unless the text can be a Pushgateway's address. Worth asking before the run rather than after it. */
export function parsePushUrl(text: string): URL {
  return parseHttpUrl(
    text,
    '--push needs the http or https address of a Pushgateway, such as http://pushgateway:9091.',
  );
}

const isEmptySuccess = ({ ok, text }: Answer): boolean => ok && text.trim() === '';

export class Pushgateway {
  readonly #service: HttpService;

  /** `what` starts the message of a push that fails. */
  constructor(
    address: string,
    private readonly what: string,
    timeoutMs?: number,
  ) {
    this.#service = new HttpService(parsePushUrl(address), timeoutMs);
  }

  async push(method: 'PUT' | 'POST', jobName: string, body: string): Promise<void> {
    const path = `/metrics/job/tidemark/job_name@base64/${Buffer.from(jobName).toString('base64url')}`;
    const answer = await this.#service
      .call(path, { method, body, type: 'text/plain; version=0.0.4' })
      .catch((error) => this.#fail(messageOf(error)));
    // A Pushgateway takes a push in silence, and tells its status at length. A proxy may keep the second from us.
    if (!isEmptySuccess(answer)) this.#fail(describeAnswer(answer));
    const status = await this.#service.call('/api/v1/status').catch(() => undefined);
    if (status && isEmptySuccess(status)) this.#fail('it gives every request the same empty answer');
  }

  /** The job's own labels on a metric that it pushed earlier. None if the gateway does not tell. */
  async labelsOf(jobName: string, metric: string): Promise<Labels> {
    const answer = await this.#service.call('/api/v1/metrics').catch(() => undefined);
    const groups = answer && jsonOf<{ data?: Group[] }>(answer)?.data;
    if (!Array.isArray(groups)) return {};
    const group = groups.find(({ labels }) => labels?.job === 'tidemark' && labels.job_name === jobName);
    const { job: _job, instance: _instance, ...own } = group?.[metric]?.metrics?.[0]?.labels ?? {};
    return own;
  }

  #fail(cause: string): never {
    throw new TidemarkError(
      `${this.what} did not reach ${this.#service.address}: ${cause}. Check that a Pushgateway answers there.`,
    );
  }
}
