/** The errors that the faults may cause, by the words that a user reads. */
const CAUSES = {
  'a kill': /killed by SIGKILL/,
  S3: /s3:\/\/bucket.*(HTTP 50[03]|socket hang up|aborted|ECONNRESET|no answer came in time)/is,
  'the other database': /PostgreSQL at \S+ (cut the connection|does not answer)/,
};

/** Undefined if no fault explains the error. */
export function causeOf(error) {
  return Object.keys(CAUSES).find((cause) => CAUSES[cause].test(error));
}

/** A daemon may end when it is asked to, or lose the database as it starts. Only then does it end with these words. */
export function mayHaveEnded({ status, lastLine }, wasTerminated) {
  return status === 0 ? wasTerminated : status === 1 && /^tidemark: .*PostgreSQL at/.test(lastLine);
}
