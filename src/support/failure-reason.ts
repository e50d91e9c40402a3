/** Why a run failed, in few enough kinds for a label. Each has the words that end "It failed because …". */
export const FAILURE_REASONS = {
  error: 'its code threw an error',
  exit: 'its command ended with an error',
  reported: 'it reported a failure',
  timeout: 'it did not end within its timeout',
  memory: 'it ran out of memory',
  crash: 'its process was killed, or exited before it was done',
  interrupted: 'it was interrupted',
  secret: 'a secret that it needs is not set',
  input: 'an input could not be read, or had too many bad rows',
  output: 'an output broke its schema or could not be written',
  drift: 'its data drifted, and it blocks on drift',
  export: 'an export could not be written',
} as const;

export type FailureReason = keyof typeof FAILURE_REASONS;
