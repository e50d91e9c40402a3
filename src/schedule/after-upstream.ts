/** A healthy run of a job in `after`, which has yet to start a run of the job that waits for it. */
export interface Arrival {
  job: string;
  slot: number;
  /** False for an idle run. */
  worked: boolean;
}

/** What a run for one slot takes: of each job the latest arrival, and the latest that had work to do. Oldest first. */
export function roundAt(arrivals: Arrival[], slot: number): Arrival[] {
  const latest = new Map<string, Arrival>();
  // An idle run takes nothing back: the work of the success before it has yet to be passed on.
  for (const each of inOrder(arrivals)) {
    if (each.slot > slot) break;
    latest.set(each.job, each);
    if (each.worked) latest.set(`${each.job} worked`, each);
  }
  return inOrder([...new Set(latest.values())]);
}

/** The arrivals up to a slot that its round does not take, since later ones of the same job stand for them. */
export function overtakenAt(arrivals: Arrival[], slot: number): Arrival[] {
  const round = roundAt(arrivals, slot);
  return arrivals.filter((each) => each.slot <= slot && !round.includes(each));
}

function inOrder(arrivals: Arrival[]): Arrival[] {
  return arrivals.toSorted((a, b) => a.slot - b.slot);
}
