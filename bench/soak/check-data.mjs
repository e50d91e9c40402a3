import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { query } from './project.mjs';
import { queryPostgres } from './services.mjs';

/** What each dataset should hold, worked out without Tidemark. Rows come in order of id. */
function expectedDatasets(events) {
  const totals = new Map();
  for (const { region, amount } of events) {
    const total = totals.get(region) ?? { events: 0, amount: 0 };
    totals.set(region, { region, events: total.events + 1, amount: total.amount + amount });
  }
  const accounts = [...new Map(events.map((event) => [event.account, event])).values()];
  return {
    events,
    copied: events,
    fetched: events,
    accounts,
    latest: accounts,
    large: events.filter(({ amount }) => amount > 500),
    totals: [...totals.values()],
  };
}

function parseCsv(text) {
  const [names, ...lines] = text
    .trimEnd()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  return lines.map((cells) => Object.fromEntries(cells.map((cell, at) => [names[at], cell])));
}

const readCsv = (path) => parseCsv(readFileSync(path, 'utf8'));

function readPartitions(folder) {
  return readdirSync(folder).flatMap((name) =>
    readCsv(join(folder, name, 'part-tidemark.csv')).map((row) => ({ ...row, region: name.replace('region=', '') })),
  );
}

/** Every place that holds a dataset's rows, as [place, dataset, read]. */
function copiesIn({ out, env, tidemark }) {
  const cat = async (name) => parseCsv(await tidemark('cat', `dataset:${name}`, '--format', 'csv'));
  const table = (name) => query(join(out, 'report.sqlite'), `SELECT * FROM ${name}`);
  const warehoused = (name) => queryPostgres(env.WAREHOUSE_URL, `SELECT * FROM ${name}`);
  return [
    ...['events', 'accounts', 'large', 'totals', 'copied', 'fetched'].map((name) => ['dataset', name, () => cat(name)]),
    ...['copied', 'latest'].map((name) => ['PostgreSQL export of', name, () => warehoused(name)]),
    ['CSV export of', 'events', () => readCsv(join(out, 'events.csv'))],
    ...['accounts', 'large'].map((name) => ['SQLite export of', name, () => table(name)]),
    ...['accounts', 'totals'].map((name) => ['partitioned export of', name, () => readPartitions(join(out, name))]),
  ];
}

/** Undefined if both hold the same rows as often, in any order. */
export function difference(found, expected) {
  const surplus = new Map();
  const tally = (rows, step) => {
    for (const row of rows) {
      const key = Object.entries(row).sort().join(' ');
      surplus.set(key, (surplus.get(key) ?? 0) + step);
    }
  };
  tally(found, 1);
  tally(expected, -1);
  const wrong = [...surplus].filter(([, count]) => count !== 0);
  if (wrong.length === 0) return undefined;
  const missing = wrong.filter(([, count]) => count < 0).length;
  return `${missing} missing and ${wrong.length - missing} in excess, such as "${wrong[0][0]}"`;
}

/** Compares each dataset and export of a project with the rows that were delivered. */
export async function checkData(title, project, events) {
  const expected = expectedDatasets(events);
  const faults = [];
  for (const [place, name, read] of copiesIn(project)) {
    try {
      const wrong = difference(await read(), expected[name]);
      if (wrong) faults.push(`${title}, ${place} ${name} has rows ${wrong}`);
    } catch (error) {
      faults.push(`${title}, ${place} ${name} cannot be read: ${error.message}`);
    }
  }
  return faults;
}
