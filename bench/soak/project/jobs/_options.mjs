/** No schedule: whatever is left undone by a kill must be taken up by a trigger or a retry, with no slot to hide a lost one. */
export const options = {
  incremental: { version: 1 },
  retries: 100,
  retryDelay: '50ms',
  retryMaxDelay: '200ms',
};

/** Short, so that old versions expire and are swept between the kills. */
export const retention = '5s';
