/** How the latest run of each upstream job ended, by the job's name. */
type Seen = Record<string, string>;

/** A job is ready once every job in its `after` has ended healthy since it last was, and one of them had work to do. */
export function afterUpstream(
  after: string[],
  earlier: Seen,
  ended: { job: string; status: string },
): { seen: Seen; ready: boolean } {
  // An idle run takes nothing back: the work of the success before it has yet to be passed on.
  const status = ended.status === 'idle' && earlier[ended.job] === 'succeeded' ? 'succeeded' : ended.status;
  const seen = { ...earlier, [ended.job]: status };
  const statuses = after.map((job) => seen[job]);
  const ready = statuses.includes('succeeded') && statuses.every((each) => each === 'succeeded' || each === 'idle');
  return { seen: ready ? {} : seen, ready };
}
