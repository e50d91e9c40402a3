import type { IncomingHttpHeaders } from 'node:http';
import { HttpError } from '../http-error.js';
import { isLoopback } from './loopback.js';
import { hasSession, isSameSecret } from './session.js';

export interface AccessPolicy {
  token?: string;
  /** The address that the server listens on. */
  boundTo: string;
  publicUrl?: string;
}

export interface Caller {
  method: string;
  headers: IncomingHttpHeaders;
  /** The request is for the sign-in page, which cannot ask for the token that it is there to take. */
  signingIn: boolean;
}

/** Why nobody is served the API and the pages, if that is so. */
export function closedBecause({ token, boundTo }: AccessPolicy): string | undefined {
  if (token || isLoopback(boundTo)) return undefined;
  return (
    'Only /metrics and /healthcheck are served: the server listens beyond loopback and has no token. ' +
    'Set TIDEMARK_TOKEN to open the API and the pages.'
  );
}

/** Why a request to the API or a page is turned away, if it is. */
export function refusal(policy: AccessPolicy, caller: Caller, now: number): HttpError | undefined {
  const closed = closedBecause(policy);
  if (closed) return new HttpError(403, closed);
  const { token } = policy;
  if (!token) return foreignHost(policy, caller) ?? foreignSite(policy, caller);

  // A browser never adds this header by itself, so it needs no check of the site.
  const bearer = caller.headers.authorization?.match(/^Bearer +(.+)$/i)?.[1];
  if (bearer !== undefined && isSameSecret(bearer, token)) return undefined;
  if (caller.signingIn || hasSession(caller.headers.cookie, token, now)) return foreignSite(policy, caller);
  const fault = bearer === undefined ? 'This server needs its token.' : 'The token is wrong.';
  return new HttpError(401, `${fault} Send the value of TIDEMARK_TOKEN as "Authorization: Bearer TOKEN".`);
}

// Another site can point its own name at 127.0.0.1, and would then count as the same origin.
function foreignHost({ publicUrl }: AccessPolicy, { headers }: Caller): HttpError | undefined {
  const name = URL.parse(`http://${headers.host}`)?.hostname;
  if (name && (isLoopback(name) || name === URL.parse(publicUrl ?? '')?.hostname)) return undefined;
  return new HttpError(
    403,
    `The host "${headers.host}" is not this server's. Use localhost, or set publicUrl or TIDEMARK_TOKEN.`,
  );
}

function foreignSite({ publicUrl }: AccessPolicy, { method, headers }: Caller): HttpError | undefined {
  const { origin, host, 'sec-fetch-site': site, 'sec-fetch-dest': destination } = headers;
  // A browser's own word, which holds behind a proxy that rewrites Host.
  if (site === 'same-origin') return undefined;
  const ownOrigin = !origin || URL.parse(origin)?.host === host || origin === URL.parse(publicUrl ?? '')?.origin;
  const followsLink = method === 'GET' && destination === 'document';
  if (ownOrigin && (!site || site === 'none' || followsLink)) return undefined;
  return new HttpError(
    403,
    `Requests from other sites are refused (origin: ${origin ?? 'not given'}). Behind a proxy, set publicUrl.`,
  );
}
