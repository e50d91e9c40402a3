// Writes the pages of the `source` benchmark as JSON Lines: node json-lines.mjs ROWS FILE
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { orderPages } from '../data/pages.mjs';

const [rows, path] = process.argv.slice(2);
const file = openSync(path, 'w');
for await (const page of orderPages(Number(rows)))
  writeFileSync(file, `${page.map((row) => JSON.stringify(row)).join('\n')}\n`);
closeSync(file);
