import type { IncomingHttpHeaders } from 'node:http';
import { HttpError } from '../http-error.js';
import { isLoopback } from './loopback.js';
import { sessionIn } from './session.js';
import type { Role, Tokens } from './tokens.js';

export interface AccessPolicy {
  tokens: Tokens;
  /** The address that the server listens on. */
  boundTo: string;
  publicUrl?: string;
}

export interface Caller {
  method: string;
  headers: IncomingHttpHeaders;
  /** Its address. */
  from: string;
  /** The request is for the sign-in page, which cannot ask for the token that it is there to take. */
  signingIn: boolean;
}

/** Why nobody is served the API and the pages, if that is so. */
export function closedBecause({ tokens, boundTo }: AccessPolicy): string | undefined {
  if (tokens.areNeeded || isLoopback(boundTo)) return undefined;
  return (
    'Only /metrics, /healthcheck, the runbook and pings are served: the server listens beyond loopback and has no token. ' +
    'Set TIDEMARK_TOKEN to open the API and the pages.'
  );
}

/** What a request to the API or a page may do: nothing yet, if it is for the sign-in. Throws if it is turned away. */
export function admit(policy: AccessPolicy, caller: Caller, now: number): Role | undefined {
  const closed = closedBecause(policy);
  if (closed) throw new HttpError(403, closed);
  const { tokens } = policy;
  const { headers, from } = caller;
  const unlessForeign = (role?: Role, refused = foreignSite(policy, caller)): Role | undefined => {
    if (refused) throw refused;
    return role;
  };
  if (!tokens.areNeeded) return unlessForeign('operator', foreignHost(policy, caller));
  if (caller.signingIn) return unlessForeign();

  // A browser never adds this header by itself, so it needs no check of the site.
  const bearer = headers.authorization?.match(/^Bearer +(.+)$/i)?.[1];
  const session = sessionIn(headers.cookie, now);
  const ofSession = session && tokens.roleOfSession(session, from, now);
  // A proxy may add a token of its own to the requests of a browser that has signed in.
  const ofToken = bearer === undefined || ofSession ? undefined : tokens.roleOfToken(bearer, from, now);
  if (ofSession || ofToken) return ofToken ?? unlessForeign(ofSession);
  const fault = bearer === undefined ? 'This server needs its token.' : 'The token is wrong.';
  throw new HttpError(401, `${fault} Send the value of TIDEMARK_TOKEN as "Authorization: Bearer TOKEN".`);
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
