// A run's process that loads no job and reports a success, at a fraction of the cost of a real one. The scheduler
// starts, supervises, logs and commits it like any other.
const details = { notes: [], stages: {}, lineage: [], rejects: [], profiles: {} };
const report = { status: 'succeeded', stats: { rows: 1000 }, arrived: [], details };
let runCall;

process.on('message', ({ kind, id, method }) => {
  if (kind !== 'call') return process.send({ kind: 'result', id: runCall }, () => process.exit());
  if (method !== 'run') return process.send({ kind: 'result', id });
  runCall = id;
  console.log('Done');
  process.send({ kind: 'call', id: 1, method: 'finish', args: [report] });
});
