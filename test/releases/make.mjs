// Uses the built product to make a project with every kind of stored thing, in test/releases/NUMBER/.
// Usage: node test/releases/make.mjs NUMBER, where NUMBER is that of the latest migration.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL(process.argv[2] ?? '.', import.meta.url));
const bin = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
if (existsSync(root)) throw new Error(`${root} exists. Give a new number: a released project is never made again.`);

function write(name, text) {
  mkdirSync(dirname(join(root, name)), { recursive: true });
  writeFileSync(join(root, name), text);
  utimesSync(join(root, name), 1, 1);
}

function tidemark(args, expected = 0) {
  const { status, stderr } = spawnSync(process.execPath, [bin, ...args.split(' ')], { cwd: root, encoding: 'utf8' });
  if (status !== expected) throw new Error(`tidemark ${args}: ${stderr}`);
}

const rows = (day) => Array.from({ length: 10 }, (_, at) => `${9007199254740990n + BigInt(at)},r${at % 2},${100 + day}.5\n`);

write('tidemark.config.ts', "export default { retention: { runs: '36000d', logs: '36000d', versions: '36000d' } };\n");
write(
  'jobs/orders/job.ts',
  `import { dataset, defineJob, files, schema, t } from 'tidemark';

const order = schema({ id: t.int64(), region: t.string(), amount: t.float64() });

export default defineJob({
  name: 'orders',
  incremental: { version: 1 },
  inputs: { orders: files('inbox/*.csv', { schema: order, maxRejected: 0.2 }) },
  outputs: {
    all: dataset('orders', { partitionBy: ['region'] }),
    latest: dataset('latest', { mode: 'upsert', key: ['id'], export: 'out/latest.csv' }),
  },
  transform: ({ orders }) => ({ all: orders, latest: orders }),
});
`,
);
write(
  'jobs/amounts.ts',
  `import { dataset, defineJob } from 'tidemark';

export default defineJob({
  name: 'amounts',
  schedule: '@yearly',
  incremental: { version: 1 },
  inputs: { orders: dataset('orders') },
  outputs: { amounts: dataset('amounts') },
  transform: ({ orders }) => ({ amounts: orders.select('amount') }),
});
`,
);
write('jobs/orders/fixtures/basic.json', '{ "inputs": { "orders": "../../../inbox/8.csv" }, "expect": { "stats": { "all.records_written": 10 } } }\n');

for (let day = 1; day <= 8; day++) {
  write(`inbox/${day}.csv`, `id,region,amount\n${rows(day).join('')}${day === 1 ? '1,r0,much\n' : ''}`);
  tidemark('run orders');
  if (day === 2) tidemark('regress orders --update');
}
tidemark('data profile orders');
tidemark('schema publish order orders.orders');
tidemark('run amounts');
tidemark('pause amounts');
write('inbox/broken.csv', 'id\n1\n');
tidemark('run orders', 1);
rmSync(join(root, 'inbox/broken.csv'));
rmSync(join(root, 'inbox/3.csv'));
tidemark('set-aside orders --missing');

// A backup is the state in the same layout, without the leftovers of this machine.
tidemark('backup state');
for (const leftover of ['.tidemark', 'out']) rmSync(join(root, leftover), { recursive: true });
