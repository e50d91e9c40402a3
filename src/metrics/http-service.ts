import { unescape as unescapeText } from 'node:querystring';
import { formatDuration } from '../support/duration.js';
import { codeOf, messageOf, TidemarkError, UsageError } from '../support/errors.js';
import { quoted } from '../support/quoted.js';

export interface Answer {
  status: number;
  ok: boolean;
  text: string;
}

export interface Call {
  method?: string;
  body?: string;
  type?: string;
}

const MOST_BYTES = 64 * 2 ** 20;
const MOST_MOVES = 3;

/** Throws the complaint unless the text is an http or https address. */
export function parseHttpUrl(text: string, complaint: string): URL {
  const url = URL.parse(text);
  if (url?.protocol === 'http:' || url?.protocol === 'https:') return url;
  throw new UsageError(complaint);
}

/** A Pushgateway or an Alertmanager. A call that gets no answer in time, or is sent elsewhere, throws the cause. */
export class HttpService {
  /** Without the user and the password. */
  readonly address: string;
  readonly #authorization: string | undefined;

  constructor(
    { origin, pathname, username, password }: URL,
    private readonly timeoutMs = 30_000,
  ) {
    this.address = origin + pathname.replace(/\/+$/, '');
    const user = Buffer.from(unescapeText(`${username}:${password}`)).toString('base64');
    this.#authorization = username ? `Basic ${user}` : undefined;
  }

  async call(path: string, call: Call = {}): Promise<Answer> {
    const signal = AbortSignal.timeout(this.timeoutMs);
    try {
      const response = await this.#follow(path, call, signal);
      return { status: response.status, ok: response.ok, text: await textOf(response) };
    } catch (error) {
      if (signal.aborted) throw new TidemarkError(`it did not answer in ${formatDuration(this.timeoutMs)}`);
      const cause = (error instanceof Error && error.cause) || error;
      throw new TidemarkError(messageOf(cause) || codeOf(cause));
    }
  }

  /** Follows the service to another address, as from http to https, but never to another page, such as one to sign in. */
  async #follow(path: string, { method, body, type }: Call, signal: AbortSignal): Promise<Response> {
    let url = new URL(this.address + path);
    const { origin, pathname, search } = new URL(path, url);
    for (let moves = 0; ; moves++) {
      const headers = new Headers(type ? { 'content-type': type } : {});
      if (this.#authorization && url.origin === origin) headers.set('authorization', this.#authorization);
      const response = await fetch(url, { method, headers, body, signal, redirect: 'manual' });
      const location = response.status >= 300 && response.status < 400 && response.headers.get('location');
      const next = location && URL.parse(location, url.href);
      if (!next) return response;
      await response.body?.cancel();
      const keepsMethod = response.status === 307 || response.status === 308;
      if (!keepsMethod || !next.pathname.endsWith(pathname) || next.search !== search || moves === MOST_MOVES) {
        throw new TidemarkError(`it redirects to ${next.origin}${next.pathname}`);
      }
      url = next;
    }
  }
}

/** An answer that was not expected, for a message. */
export function describeAnswer({ status, text }: Answer): string {
  return `it answered ${status}${text.trim() && ` with ${quoted(text.trim().slice(0, 200))}`}`;
}

/** What an answer's JSON holds. Undefined if it is a failure, or no JSON. */
export function jsonOf<T>({ ok, text }: Answer): T | undefined {
  try {
    return ok ? (JSON.parse(text) ?? undefined) : undefined;
  } catch {
    return undefined;
  }
}

async function textOf({ body }: Response): Promise<string> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of body ?? []) {
    chunks.push(chunk);
    bytes += chunk.length;
    if (bytes > MOST_BYTES) break;
  }
  return Buffer.concat(chunks).toString();
}
