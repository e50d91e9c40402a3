// What a client or a job may ask of the runner. docs/limits.md states each.

export const MOST_WAITING_REQUESTS = 1000;
export const MOST_WAITING_BACKFILLS = 50_000;
export const MOST_REPORTED_STATS = 10_000;

export const PING_BODY_BYTES = 100_000;
/** A body is read this far for its statistics, though less of it is kept. */
export const PING_JSON_BYTES = 1_000_000;
export const MOST_PING_STATS = 100;
export const MOST_PING_RUNS = 10_000;
export const MOST_PING_LOG_BYTES = 10_000_000;
