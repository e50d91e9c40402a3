import { UsageError } from '../support/errors.js';

/** The host, port and database of a URL: enough to name it in a message, and never its password. */
export function describeDatabase(databaseUrl: string, givenAs = 'TIDEMARK_DATABASE_URL'): string {
  // The driver allows a user without a host, for a socket; the URL standard does not.
  const url = URL.parse(databaseUrl.replace('@/', '@localhost/'));
  // An unescaped / ? or # in a password pushes the rest of it into the parts that are shown.
  const isSplit = url && `${url.pathname}${url.search.split('=')[0]}${url.hash}`.includes('@');
  if (!url || isSplit || !/^postgres(ql)?:\/\//.test(databaseUrl)) {
    throw new UsageError(
      `${givenAs} is not a PostgreSQL URL. Write postgres://USER:PASSWORD@HOST:PORT/DATABASE, ` +
        'and percent-encode any of @ / ? # % in the password.',
    );
  }
  return `${url.host || url.searchParams.get('host') || 'localhost'}${url.pathname}`;
}
