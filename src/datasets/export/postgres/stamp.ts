import type { Exported } from '../../model.js';
import type { MadeColumns } from './shape-table.js';

/** A table as an export left it. */
export interface Holding {
  /** 0 if it is no one version. */
  version: number;
  fingerprint: string;
  made: MadeColumns;
}

/** What the state knows of a table. Nothing is kept in its database. */
export interface Stamp {
  last: Holding;
  /** Recorded just before a commit, since a kill can leave it open whether that landed. The table then tells. */
  next?: Holding;
}

export function readStamp(record: Exported | undefined): Stamp {
  const { last, next }: Partial<Stamp> = JSON.parse(record?.stamp ?? '{}');
  // The record's version counts: a compaction moves it on, and "tidemark export" sets it to 0.
  return { last: { fingerprint: '', made: [], ...last, version: record?.version ?? 0 }, next };
}

export function holdingOf({ last, next }: Stamp, fingerprint: string | undefined): Holding {
  return [next, last].find((each) => each && each.fingerprint === fingerprint) ?? { ...last, version: 0 };
}
