import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import { expect, it, onTestFinished, vi } from 'vitest';
import { getEngine } from '../../src/frame/engine.js';
import { t } from '../../src/schema/t.js';
import { storageFor } from '../../src/storage/storage.js';
import { scratch } from '../support/cli.js';
import { takeSources } from '../support/reading.js';
import { startS3 } from '../support/s3.js';

it('reads files in a bucket, finds their bad rows, and keeps no copy', async () => {
  const s3 = await startS3();
  onTestFinished(s3.stop);
  for (const [name, value] of Object.entries(s3.env)) vi.stubEnv(name, value);
  const files = {
    'a.arrow': tableToIPC(tableFromArrays({ id: Int32Array.of(1, -2) })),
    'b.csv': `id\n${'1234567\n'.repeat(20_000)}\n-3\n`,
  };
  const root = scratch(files);
  const sources = Object.keys(files).map((name) => ({ name, location: `s3://bucket/${name}` }));
  for (const { name, location } of sources) await (await storageFor(location)).put(join(root, name), location);

  const { rows, rejects } = await takeSources(sources, { id: t.int64().min(0) });
  expect(rows).toHaveLength(20_001);
  expect(rejects.map(({ file, position }) => `${file}:${position}`)).toEqual(['a.arrow:2', 'b.csv:20003']);
  expect(readdirSync((await getEngine()).scratch)).toEqual([]);
});
