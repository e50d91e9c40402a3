import { UsageError } from '../support/errors.js';

export function requireDatabaseUrl(command: string): string {
  const url = process.env.TIDEMARK_DATABASE_URL;
  if (url) return url;
  throw new UsageError(
    `"tidemark ${command}" needs a PostgreSQL database. ` +
      'Set TIDEMARK_DATABASE_URL to postgres://USER:PASSWORD@HOST:PORT/DATABASE.',
  );
}
