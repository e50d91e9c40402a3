import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

const source = (file: string) => fileURLToPath(new URL(`src/${file}`, import.meta.url));

const LONG_SUITES = /\/test\/(cluster|soak|drift|postgres)\/|end-to-end/;

/** Vitest takes a small file for a quick one, so the run would end with a long suite and an idle core. */
class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    const isLong = ({ moduleId }: TestSpecification) => Number(LONG_SUITES.test(moduleId));
    return (await super.sort(files)).toSorted((a, b) => isLong(b) - isLong(a));
  }
}

export default defineConfig(({ mode }) => ({
  resolve: {
    alias: [
      { find: /^tidemark$/, replacement: source('index.ts') },
      { find: /^tidemark\/testing$/, replacement: source('testing/index.ts') },
    ],
  },
  test: {
    include: mode === 'install' ? ['test/packaging/installed.ts'] : ['test/**/*.test.ts', 'jobs/**/*.test.ts'],
    // Limits for a hang, far above any test's real time, so that a busy machine fails nothing.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    expect: { poll: { timeout: 90_000, interval: 50 } },
    env: {
      AWS_EC2_METADATA_DISABLED: 'true',
      TIDEMARK_DATABASE_URL: '',
      TIDEMARK_TOKEN: '',
      TIDEMARK_READ_TOKEN: '',
      TIDEMARK_PING_KEY: '',
      TIDEMARK_ENV: '',
      // Every process that a test starts would parse these certificates first.
      ...(mode !== 'install' && { NODE_EXTRA_CA_CERTS: '' }),
    },
    // One more than a small machine's cores, since many tests wait for a server.
    maxWorkers: 3,
    sequence: { sequencer: LongestFirst },
  },
}));
