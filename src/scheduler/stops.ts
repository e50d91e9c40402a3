import type { RunError } from '../run/protocol.js';

/** How a run ended that gave no report. */
export interface Stop {
  status: 'failed' | 'timed_out' | 'interrupted' | 'cancelled';
  error: RunError;
  /** Its machine went away, so it is taken up again whatever the job's retry policy. */
  lost?: boolean;
}

function interrupted(message: string): Stop {
  return { status: 'interrupted', error: { message, permanent: false } };
}

export const CANCELLED: Stop = { status: 'cancelled', error: { message: 'Cancelled while running.', permanent: true } };
export const SHUT_DOWN: Stop = interrupted('Tidemark was stopped before the run had ended.');
export const DIED: Stop = interrupted('The Tidemark process that ran it was killed, or its machine went down.');
export const STARTED_AGAIN: Stop = interrupted(
  'The job told of a new start before this run had ended. If its runs overlap, give each its own ?rid=UUID.',
);
export const CROWDED_OUT: Stop = interrupted(
  'The job told of no end, while 100 later runs were started and left open.',
);
export const EXPIRED: Stop = { ...interrupted('The Tidemark process that ran it stopped answering.'), lost: true };
