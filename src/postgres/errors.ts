import { codeOf, messageOf, TidemarkError } from '../support/errors.js';

const CUT = 'Check the network and the server, and try again.';

/** What to do, by SQLSTATE or the system's code. The first that fits counts. */
const ADVICE: [code: RegExp, what: string, remedy: string][] = [
  [/^28P01$/, 'refused the password', 'Check the user and the password in the URL.'],
  [/^28/, 'refused the user', "Check the user and sslmode in the URL, and the server's pg_hba.conf."],
  [/^3D000$/, 'has no such database', 'Check the name at the end of the URL.'],
  [/^3F000$/, 'has no such schema', 'Create it, or check its spelling.'],
  [/^42P01$/, 'has no such table', 'Check its spelling and its schema.'],
  [
    /^42501$/,
    'denied a right',
    'The user in the URL needs select to read a table, and also insert and delete to fill one.',
  ],
  [
    /^(55P03|40P01)$/,
    'has a table locked by another session',
    'Run the job when that has ended, or wait longer with ?lock_timeout=5m in the URL.',
  ],
  [/^25006$/, 'allows only reading here', "An input's query cannot write, and an export needs the primary server."],
  [/^57014$/, 'cancelled the statement', "If it ran out of time, raise the user's statement_timeout."],
  [/^53300$/, 'has no connection free', 'Try again, or allow more connections.'],
  [
    /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E\w+UNREACH)$/,
    'cannot be reached',
    'Check the URL, and that the server is up.',
  ],
  [/^ETIMEDOUT$/, 'does not answer', CUT],
  [/^(08(?!P01)...|57P0.|25P03|ECONN\w+|EPIPE)$/, 'cut the connection', CUT],
  [
    /CERT|^UNABLE_TO_/,
    'has a certificate that cannot be trusted',
    'Name its authority with ?sslrootcert=FILE, or use sslmode=require to encrypt without checking.',
  ],
];

/** A failure of the server, or of the way to it. */
export class PostgresError extends TidemarkError {
  override name = 'PostgresError';
  /** The SQLSTATE, or the system's code. */
  readonly code: string | undefined;
  /** Where in the statement the fault is, in characters from 1. */
  readonly position: number | undefined;

  /** The server's detail is left out, since it quotes whole rows. */
  constructor(where: string, error: unknown) {
    const code = codeOf(error);
    const [, what = 'failed', remedy] = ADVICE.find(([pattern]) => pattern.test(code ?? '')) ?? [];
    const said = (messageOf(error) || String(code)).replace(/\.$/, '');
    const [, column] = /^COPY .*?, line \d+, column (.*?): /.exec((error as { where?: string }).where ?? '') ?? [];
    super(
      `PostgreSQL at ${where} ${what}: ${said}${column ? `, in column "${column}"` : ''}.${remedy ? ` ${remedy}` : ''}`,
    );
    this.code = code;
    this.position = Number((error as { position?: string }).position) || undefined;
  }
}

/** The driver gives no code to a connection that ends or stays silent. */
export function connectionFault(code: 'ECONNRESET' | 'ETIMEDOUT', message: string): Error {
  return Object.assign(new Error(message), { code });
}

/** Gives a code to an error that the driver raised for a lost connection. */
export function withCode(error: unknown): unknown {
  return codeOf(error) ? error : connectionFault('ECONNRESET', messageOf(error));
}

// SQLSTATEs for a broken connection, a server that is stopping, starting or full, a session ended for idling in a
// transaction, and a former primary that is now read-only; then the system's own codes.
const OUTAGE = /^(08...|57P0[1-3]|53300|25P03|25006|E(CONN\w+|PIPE|TIMEDOUT|\w+UNREACH|AI_AGAIN|NOTFOUND))$/;

/** Whether the same work may succeed on a new connection. */
export function isOutage(error: unknown): boolean {
  return OUTAGE.test(codeOf(error) ?? '');
}

/** Notes on an outage which server it was, for a command that it ends. */
export function markOutage<Caught>(error: Caught, where: string): Caught {
  return isOutage(error) ? Object.assign(error as Caught & object, { outageAt: where }) : error;
}

/** Undefined for any other error. */
export function describeOutage(error: Error): string | undefined {
  if (!('outageAt' in error)) return undefined;
  const { message } = new PostgresError(String(error.outageAt), error);
  return `${message} A change that was being committed may or may not have been made.`;
}
