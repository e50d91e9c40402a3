import { describe } from 'vitest';
import { POSTGRES_PROGRAMS, usePostgres } from '../support/postgres.js';
import { keepStatesIn } from '../support/store.js';
import { describeWith } from '../support/system.js';

// The suites that query the state, but for those about SQLite's own files.
const suites = import.meta.glob([
  '../{state,scheduler,metrics}/**/*.test.ts',
  '../datasets/versions.test.ts',
  '../drift/decisions.test.ts',
  '../run/incremental.test.ts',
  '../server/api.test.ts',
  '!../state/{sqlite,backup}.test.ts',
]);

describeWith(POSTGRES_PROGRAMS, 'on PostgreSQL', () => {
  keepStatesIn(usePostgres());
  for (const [file, load] of Object.entries(suites)) describe(file, async () => void (await load()));
});
