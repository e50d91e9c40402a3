import { tooMany } from '../http-error.js';
import { Allowance } from './allowance.js';
import { digest } from './digest.js';
import type { Keys } from './keys.js';
import { isSameSecret, isSignedWith, type Session, sessionCookie } from './session.js';

/** A `reader` changes nothing, and sees no sensitive value. */
export type Role = 'operator' | 'reader';

const MOST_REMEMBERED = 1000;

/** The latest of some texts, known by their digests. */
class Remembered {
  readonly #digests = new Set<string>();

  has(text: string): boolean {
    return this.#digests.has(digest(text));
  }

  add(text: string): void {
    const [oldest = ''] = this.#digests.add(digest(text));
    if (this.#digests.size > MOST_REMEMBERED) this.#digests.delete(oldest);
  }
}

/** Tells what a token or a sign-in is good for, and slows down whoever guesses. */
export class Tokens {
  readonly #byRole: [Role, string][];
  readonly #guesses = new Allowance(10, 1000);
  // A client with an old token only repeats itself. It must not lock out others behind the same proxy.
  readonly #wrong = new Remembered();
  readonly #repeats = new Allowance(10, 1000);
  readonly #sessions = new Remembered();

  constructor({ token, readToken }: Keys) {
    const all: [Role, string | undefined][] = [
      ['operator', token],
      ['reader', readToken],
    ];
    this.#byRole = all.filter((each): each is [Role, string] => each[1] !== undefined);
  }

  get areNeeded(): boolean {
    return this.#byRole.length > 0;
  }

  roleOfToken(given: string, from: string, now: number): Role | undefined {
    return this.#try(given, from, now, (token) => isSameSecret(given, token));
  }

  /** A cookie can be made from a guessed token, so one that has not been seen before counts as a guess. */
  roleOfSession(session: Session, from: string, now: number): Role | undefined {
    const isSigned = (token: string): boolean => isSignedWith(session, token);
    const text = `${session.expires}.${session.signature}`;
    const role = this.#sessions.has(text) ? this.#find(isSigned) : this.#try(text, from, now, isSigned);
    if (role) this.#sessions.add(text);
    return role;
  }

  /** The cookie that signs a browser in. Undefined for a wrong token. */
  signIn(given: string, from: string, now: number, secure: boolean): string | undefined {
    return this.roleOfToken(given, from, now) && sessionCookie(given, now, secure);
  }

  #find(matches: (token: string) => boolean): Role | undefined {
    return this.#byRole.find(([, token]) => matches(token))?.[0];
  }

  /** An address that has to wait is refused even the right token, or the refusal would tell it that it was wrong. */
  #try(given: string, from: string, now: number, matches: (token: string) => boolean): Role | undefined {
    const allowance = this.#wrong.has(given) ? this.#repeats : this.#guesses;
    const wait = allowance.wait(from, now);
    if (wait > 0) throw tooMany('Too many wrong tokens have come from this address.', wait);
    const role = this.#find(matches);
    if (role) return role;
    allowance.spend(from, now);
    this.#wrong.add(given);
    return undefined;
  }
}
