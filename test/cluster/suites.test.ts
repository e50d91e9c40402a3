import { describe } from 'vitest';
import { POSTGRES_PROGRAMS, usePostgres } from '../support/postgres.js';
import { keepStatesIn } from '../support/store.js';
import { describeWith } from '../support/system.js';

// Every suite that takes its state from openTestStore, but for those about SQLite's own files.
const suites = import.meta.glob(['../{state,scheduler}/**/*.test.ts', '!../state/{sqlite,backup}.test.ts']);

describeWith(POSTGRES_PROGRAMS, 'on PostgreSQL', () => {
  keepStatesIn(usePostgres());
  for (const [file, load] of Object.entries(suites)) describe(file, async () => void (await load()));
});
