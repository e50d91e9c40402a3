import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (file: string) => fileURLToPath(new URL(`src/${file}`, import.meta.url));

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
    env: { AWS_EC2_METADATA_DISABLED: 'true', TIDEMARK_DATABASE_URL: '', TIDEMARK_TOKEN: '', TIDEMARK_ENV: '' },
    maxWorkers: 2,
  },
}));
