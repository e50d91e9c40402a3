import { detect } from '../../src/stats/baseline/detector.js';
import { momentOf } from '../../src/stats/baseline/moment.js';
import { chooseStatistics } from '../../src/stats/choose-statistics.js';
import { profileStats } from '../../src/stats/run-stats.js';
import { DAY, isWeekend, MONDAY, randomness } from './series.js';

const DRIFT = { enabled: true, sensitivity: 'normal', ignore: [], bounds: {}, block: false };

/** Fifty columns, five of each kind. `day` counts the runs, and `row` the rows of all runs. */
function columnsOf({ uniform, normal }) {
  const kinds = {
    ticket: (_day, row) => row,
    customer_id: (day) => Math.floor(uniform() * 1000 * (day + 1)),
    amount: () => Math.exp(3 + 1.2 * normal()),
    balance: () => 100 * normal(),
    temperature: (day) => 8 + 12 * Math.sin(day / 58) + 5 * normal(),
    price: (day) => 50 * 1.002 ** day + 10 * normal(),
    flag: () => Number(uniform() < 0.02),
    constant: () => 7,
    sparse: () => (uniform() < 0.9 ? null : uniform()),
    nearly_whole: () => (uniform() < 0.003 ? null : 20 * uniform()),
  };
  return Object.entries(kinds).flatMap(([name, make]) => [1, 2, 3, 4, 5].map((copy) => [`c${copy}_${name}`, make]));
}

function profileOf(all) {
  const values = all.filter((value) => value !== null);
  const count = values.length;
  const mean = values.reduce((sum, value) => sum + value, 0) / count;
  const stddev = Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (count - 1));
  return { count, nulls: all.length - count, mean, stddev, min: Math.min(...values), max: Math.max(...values) };
}

/** The names that drifted in each daily run of a healthy job with a quiet weekend. `spoil` may change a run's statistics. */
export function simulateWideJob(runs, seed, spoil = (stats, _day) => stats) {
  const random = randomness(seed);
  const columns = columnsOf(random);
  const baselines = new Map();
  let firstRow = 0;
  return Array.from({ length: runs }, (_, day) => {
    const moment = momentOf(MONDAY + day * DAY, 'UTC');
    const rows = Math.round((isWeekend(new Date(moment.at)) ? 100 : 600) * Math.exp(0.06 * random.normal()));
    const profiles = columns.map(([name, make]) => [
      name,
      profileOf(Array.from({ length: rows }, (_, row) => make(day, firstRow + row))),
    ]);
    firstRow += rows;
    const stats = { 'in.records_read': rows, ...profileStats('in', { rows, columns: Object.fromEntries(profiles) }) };
    const watched = chooseStatistics(spoil(stats, day), ['in'], DRIFT).filter((chosen) => chosen.watched);
    return watched.flatMap(({ name, value, ...sample }) => {
      const baseline = baselines.get(name) ?? { cells: {} };
      const { range, learned } = detect(baseline, { ...sample, sensitivity: 'normal', moment }, value);
      baselines.set(name, { core: learned.core, cells: Object.assign(baseline.cells, learned.cells) });
      return range && (value < range.low || value > range.high) ? name : [];
    });
  });
}
