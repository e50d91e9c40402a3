const SECRETS = [
  'TIDEMARK_TOKEN',
  'TIDEMARK_READ_TOKEN',
  'TIDEMARK_PING_KEY',
  'TIDEMARK_PING_KEY_FILE',
  'TIDEMARK_DATABASE_URL',
];
/**
 * What the PostgreSQL driver reads to complete a URL: `PGPASSWORD`, `PGUSER` and so on. Two hold no secret, and without
 * them a job would give its password to a server that it has not verified.
 */
const POSTGRES = /^PG(?!SSLMODE$|SSLROOTCERT$)[A-Z]/;

/** The runner's variables without its secrets. On SQLite the `PG…` ones can only be meant for jobs, so they stay. */
export function jobEnvironment(variables: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const isSecret = (name: string): boolean =>
    SECRETS.includes(name) || (Boolean(variables.TIDEMARK_DATABASE_URL) && POSTGRES.test(name));
  return Object.fromEntries(Object.entries(variables).filter(([name]) => !isSecret(name)));
}
