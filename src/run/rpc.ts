import { messageOf, NotFoundError, PermanentError, TidemarkError, UsageError } from '../support/errors.js';

interface SentError {
  name: string;
  message: string;
  stack?: string;
}

export type RpcMessage =
  | { kind: 'call'; id: number; method: string; args: unknown[] }
  | { kind: 'result'; id: number; value: unknown }
  | { kind: 'error'; id: number; error: SentError };

/** Any object whose properties are all async functions. */
type Methods<T> = { [Name in keyof T]: (...args: never[]) => Promise<unknown> };

const OWN_ERRORS = [TidemarkError, UsageError, NotFoundError, PermanentError];

/** Calls in both directions between two processes. Tidemark's own errors keep their class on the way. */
export class Rpc<Remote extends Methods<Remote>> {
  /** The methods that the other side may call. */
  local: object = {};
  readonly #waiting = new Map<number, { resolve(value: unknown): void; reject(error: Error): void }>();
  #lastId = 0;
  #closedBy: Error | undefined;

  constructor(private readonly send: (message: RpcMessage) => void) {}

  call<Name extends keyof Remote & string>(method: Name, ...args: Parameters<Remote[Name]>): ReturnType<Remote[Name]> {
    return new Promise((resolve, reject) => {
      if (this.#closedBy) return reject(this.#closedBy);
      const id = ++this.#lastId;
      this.#waiting.set(id, { resolve, reject });
      this.send({ kind: 'call', id, method, args });
    }) as ReturnType<Remote[Name]>;
  }

  receive(message: RpcMessage): void {
    if (message.kind === 'call') return void this.#answer(message.id, message.method, message.args);
    const caller = this.#waiting.get(message.id);
    this.#waiting.delete(message.id);
    if (message.kind === 'result') caller?.resolve(message.value);
    else caller?.reject(revive(message.error));
  }

  /** Fails every call that is waiting, and every later one. */
  close(error: Error): void {
    this.#closedBy ??= error;
    for (const caller of this.#waiting.values()) caller.reject(this.#closedBy);
    this.#waiting.clear();
  }

  async #answer(id: number, method: string, args: unknown[]): Promise<void> {
    try {
      const value: unknown = await Reflect.apply(Reflect.get(this.local, method), this.local, args);
      this.send({ kind: 'result', id, value });
    } catch (error) {
      this.send({ kind: 'error', id, error: sendable(error) });
    }
  }
}

function sendable(error: unknown): SentError {
  const { name = 'Error', stack } = error instanceof Error ? error : {};
  return { name, message: messageOf(error), stack };
}

function revive({ name, message, stack }: SentError): Error {
  const Kind = OWN_ERRORS.find((each) => each.name === name) ?? Error;
  return Object.assign(new Kind(message), { stack });
}
