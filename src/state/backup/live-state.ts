/** A project's own state, in either database. A backup holds it as an SQLite file, and so suits both. */
export interface LiveState {
  /** Writes it, as it is at one moment, into an empty folder. It holds up no run, and does not upgrade the state. */
  snapshot(folder: string): Promise<void>;
  /** Throws if it is in use or, without `force`, if it holds anything. */
  requireReplaceable(force: boolean): Promise<void>;
  /** Makes it the state in a folder, whole or not at all. Tells where the one that it held has been put. */
  replace(folder: string, force: boolean): Promise<string | undefined>;
  close(): Promise<void>;
}
