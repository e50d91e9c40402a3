import { readdirSync } from 'node:fs';
import { join, relative } from 'node:path';

const EXPECTED = [
  /^jobs\/\w+\.mjs$/,
  /^inbox(\/|$)/,
  /^\.tidemark\/(state\.db(-wal|-shm)?|\.gitignore)$/,
  /^\.tidemark\/locks\/scheduler$/,
  /^out\/((events|made)\.csv|report\.sqlite|(accounts|totals)\/region=r\d\/part-tidemark\.csv)$/,
  // The loader's cache of compiled jobs.
  /^temp\/tidemark-code-\d+(\/|$)/,
];
const TEMPORARY = /^(temp|\.tidemark\/scratch)\//;

/** Once Tidemark has stopped, the project must hold each file that a version or a cursor names, and nothing unaccounted for. */
export function checkFiles({ root, query }) {
  const paths = query(`SELECT path FROM dataset_files UNION
    SELECT value ->> 'path' FROM consumed, json_each(fingerprint, '$.memory.files') WHERE name = '(cursor)'`);
  const named = new Set(paths.map(({ path }) => `.tidemark/datasets/${path}`));
  const found = readdirSync(root, { recursive: true, withFileTypes: true })
    .map((entry) => ({ entry, path: relative(root, join(entry.parentPath, entry.name)) }))
    .filter(({ entry, path }) => !entry.isDirectory() || TEMPORARY.test(path))
    .map(({ path }) => path);
  // A stalled delivery can be read with its last row cut. The rejected row is kept for as long as its run is.
  const rejects = query("SELECT path FROM loose_files JOIN runs ON runs.id = run_id WHERE use = 'rejects'");
  const kept = new Set([...named, ...rejects.map(({ path }) => `.tidemark/datasets/${path}`)]);
  const stray = found.filter((path) => !kept.has(path) && !EXPECTED.some((pattern) => pattern.test(path)));
  const lost = [...named].filter((path) => !found.includes(path));
  return [...stray.map((path) => `Stray file: ${path}`), ...lost.map((path) => `Lost file: ${path}`)];
}
