import { difference } from '../check-data.mjs';

/** Each scheduled job's period. `follow` gets the slots of `tick`. */
export const PERIODS_MS = { tick: 20_000, follow: 20_000, fetch: 20_000, beat: 2000 };

const isHealthy = ({ status }) => status === 'succeeded' || status === 'idle';
const slotsOf = (runs) => runs.map(({ slot }) => Date.parse(slot));

/** The slots from the job's first up to `until`, each with its runs and records. */
function slotsUntil(runs, job, until) {
  const own = runs.filter((run) => run.job === job && run.trigger !== 'export');
  const first = Math.min(...slotsOf(job === 'follow' ? runs.filter((run) => run.job === 'tick') : own));
  const slots = new Map();
  for (let slot = first; slot <= until; slot += PERIODS_MS[job]) slots.set(slot, []);
  for (const run of own) slots.get(Date.parse(run.slot))?.push(run);
  return slots;
}

function faultOf(job, runs) {
  const attempts = runs.filter(({ status }) => status !== 'skipped').map(({ attempt }) => attempt);
  if (runs.length === 0) return 'has no run and no record';
  if (runs.filter(isHealthy).length > 1) return 'has two successful runs';
  if (new Set(attempts).size < attempts.length) return 'has an attempt twice';
  if (job === 'tick' && !runs.some(isHealthy)) return 'has no successful run, though the job wants each';
}

/** `ticks` are the slots in the dataset that each run of `tick` adds its own to. */
export function checkSlots(runs, ticks, until) {
  const faults = Object.keys(PERIODS_MS).flatMap((job) => {
    const slots = [...slotsUntil(runs, job, until)];
    if (slots.length === 0) return [`${job} has had no slot`];
    return slots.flatMap(([slot, own]) => {
      const fault = faultOf(job, own);
      return fault ? [`The slot ${new Date(slot).toISOString()} of ${job} ${fault}`] : [];
    });
  });
  const rows = (slots) => slots.filter((slot) => slot <= until).map((slot) => ({ slot }));
  const wrong = difference(rows(ticks), rows([...slotsUntil(runs, 'tick', until).keys()]));
  return wrong ? [...faults, `The dataset ticks has rows ${wrong}`] : faults;
}
