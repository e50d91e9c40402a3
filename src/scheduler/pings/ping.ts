/** One request of a job that runs elsewhere. */
export interface Ping {
  /** An exit code of 0 is a `success`, and any other a `fail`. */
  action: 'start' | 'success' | 'fail' | 'log';
  exitCode?: number;
  /** Pairs a start with its end. */
  rid: string | null;
  /** Its body, as far as it is kept. */
  text: string;
  /** The body went on beyond `text`. */
  isCut: boolean;
  stats: Record<string, number>;
  /** What was wrong with the body. */
  notes: string[];
}
