import { createHmac, timingSafeEqual } from 'node:crypto';
import { digest } from './digest.js';

const COOKIE = 'tidemark_session';
const LIFETIME_MS = 7 * 86_400_000;
const SESSION = new RegExp(`(?:^|;\\s*)${COOKIE}=(\\d+)\\.([\\w-]+)`);
// Lax, not Strict: the link in an alert must open signed in.
const ATTRIBUTES = 'Path=/; HttpOnly; SameSite=Lax';

export const SIGNED_OUT_COOKIE = `${COOKIE}=; Max-Age=0; ${ATTRIBUTES}`;

export function isSameSecret(given: string, secret: string): boolean {
  return timingSafeEqual(Buffer.from(digest(given)), Buffer.from(digest(secret)));
}

/** A signed expiry time: the browser never keeps the token, any replica can check it, and a new token ends it. */
export function sessionCookie(token: string, now: number, secure: boolean): string {
  const expires = String(now + LIFETIME_MS);
  const value = `${expires}.${sign(token, expires)}`;
  return `${COOKIE}=${value}; Max-Age=${LIFETIME_MS / 1000}; ${ATTRIBUTES}${secure ? '; Secure' : ''}`;
}

export interface Session {
  expires: string;
  signature: string;
}

/** The session among a request's cookies, unless it has expired. It has yet to be checked. */
export function sessionIn(cookies: string | undefined, now: number): Session | undefined {
  const [, expires, signature] = cookies?.match(SESSION) ?? [];
  return expires && signature && Number(expires) > now ? { expires, signature } : undefined;
}

export function isSignedWith({ expires, signature }: Session, token: string): boolean {
  return isSameSecret(signature, sign(token, expires));
}

function sign(token: string, expires: string): string {
  return createHmac('sha256', token).update(`session:${expires}`).digest('base64url');
}
