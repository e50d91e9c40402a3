import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { getEngine } from '../../src/frame/engine.js';
import { built } from '../../src/support/install.js';
import { scratch } from '../support/cli.js';

function inProcess(code, env = {}) {
  const script = `const load = (file) => import('${pathToFileURL(built(''))}/' + file);\n${code}`;
  const options = { encoding: 'utf8', env: { ...process.env, ...env } };
  return JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', script], options));
}

it('is loaded when a frame is read, not when one is built, and works in UTC', () => {
  const result = inProcess(
    `const { frame, col } = await load('index.js');
     const loaded = () => process.report.getReport().sharedObjects.some((file) => file.includes('duckdb'));
     const days = frame([{ at: new Date('2026-01-01T23:00Z') }]).withColumns({ at: col('at').dt.inZone('UTC').cast('date') });
     console.log(JSON.stringify([loaded(), await days.collect(), loaded()]));`,
    { TZ: 'Asia/Tokyo' },
  );
  expect(result).toEqual([false, [{ at: '2026-01-01' }], true]);
});

it('spills a table larger than its memory to the scratch folder, and removes that at exit', () => {
  const folder = scratch();
  const result = inProcess(`
    const { configureEngine, getEngine } = await load('frame/engine.js');
    const { readdirSync } = await import('node:fs');
    configureEngine({ scratch: ${JSON.stringify(folder)}, memoryLimitMb: 160 });
    const engine = await getEngine();
    await engine.run("CREATE TEMP TABLE big AS SELECT repeat('x', 100) || range AS text FROM range(1000000)");
    const [{ rows }] = await engine.rows('SELECT count(text)::INTEGER AS rows FROM big');
    console.log(JSON.stringify([rows, readdirSync(engine.scratch + '/spill').length > 0]));`);
  expect(result).toEqual([1_000_000, true]);
  expect(readdirSync(folder)).toEqual([]);
});

it('neither fetches nor loads extensions by itself', async () => {
  const settings = await (await getEngine()).rows(
    "SELECT value FROM duckdb_settings() WHERE name LIKE 'auto%_known_extensions'",
  );
  expect(settings).toEqual([{ value: 'false' }, { value: 'false' }]);
});
