import { parseDuration } from '../support/duration.js';
import { found, TidemarkError } from '../support/errors.js';
import { quoted } from '../support/quoted.js';
import { describeDatabase } from './database-url.js';

/** For each of psql's modes, those of the driver to try in turn. The driver itself never falls back. */
const SSL_MODES = new Map([
  ['disable', ['disable']],
  ['allow', ['disable', 'require']],
  ['prefer', ['require', 'disable']],
  ['require', ['require']],
  ['verify-ca', ['verify-ca']],
  ['verify-full', ['verify-full']],
  // The driver's own name for `require`.
  ['no-verify', ['require']],
]);

/** What the driver's own option `ssl` means. */
const DRIVERS_SSL = new Map([
  ['true', 'verify-full'],
  ['1', 'verify-full'],
  ['no-verify', 'require'],
]);

export interface Settings {
  /** Host, port and database, for messages. */
  where: string;
  /** The URLs to try, which differ in their use of TLS. */
  attempts: string[];
  connectMs: number;
  lockMs: number;
}

function sslModes(params: URLSearchParams): string[] {
  const rootCertificate = params.get('sslrootcert') ?? process.env.PGSSLROOTCERT;
  if (rootCertificate === 'system') params.delete('sslrootcert');
  else if (rootCertificate) params.set('sslrootcert', rootCertificate);
  const implied = rootCertificate === 'system' ? 'verify-full' : (DRIVERS_SSL.get(params.get('ssl') ?? '') ?? 'prefer');
  const mode = params.get('sslmode') ?? (process.env.PGSSLMODE || implied);
  const modes = SSL_MODES.get(mode);
  if (!modes) throw new TidemarkError(`There is no sslmode ${quoted(mode)} ${found(SSL_MODES.keys())}.`);
  if (rootCertificate === 'system' && mode !== 'verify-full') {
    throw new TidemarkError('sslrootcert=system needs sslmode=verify-full. Write that, or leave sslmode out.');
  }
  // Anyone can get a certificate from a public authority, so there the name must be checked too.
  return mode === 'verify-ca' && !rootCertificate ? ['verify-full'] : modes;
}

/** Takes the limit out of the URL: the driver would send it at the start, which a pooler refuses. */
function takeLimit(params: URLSearchParams, name: string, unit: 's' | 'ms', otherwise: number): number {
  const text = params.get(name);
  params.delete(name);
  if (text === null) return otherwise;
  // To psql 0 means for ever, and nothing here may wait that long.
  return parseDuration(/^[\d.]+$/.test(text) ? `${text}${unit}` : text) || otherwise;
}

/** Reads a URL as psql does. `givenAs` names it in the refusal of one that is none. */
export function settingsOf(url: string, givenAs: string, usualLockMs = 30_000): Settings {
  const where = describeDatabase(url, givenAs);
  const [address, ...query] = url.split('?');
  const params = new URLSearchParams(query.join('?'));
  const connectMs = takeLimit(params, 'connect_timeout', 's', 10_000);
  const lockMs = takeLimit(params, 'lock_timeout', 'ms', usualLockMs);
  params.set('uselibpqcompat', 'true');
  const attempts = sslModes(params).map((mode) => {
    params.set('sslmode', mode);
    return `${address}?${params}`;
  });
  return { where, attempts, connectMs, lockMs };
}
