/** The database's time, read at some moment between two readings of this machine's clock. */
export interface ClockSample {
  sentAt: number;
  databaseTime: number;
  receivedAt: number;
}

/**
 * How far the database's clock is ahead of this machine's. The offset moves only as far as a sample proves it wrong,
 * so a slow answer, or one read after a stall, does no harm.
 */
export function correctedOffset(offset: number, { sentAt, databaseTime, receivedAt }: ClockSample): number {
  return Math.min(Math.max(offset, databaseTime - receivedAt), databaseTime - sentAt);
}
