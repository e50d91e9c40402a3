import { secret } from 'tidemark';

/** No schedule: whatever is left undone by a kill must be taken up by a trigger or a retry, with no slot to hide a lost one. */
export const retries = { retries: 100, retryDelay: '50ms', retryMaxDelay: '200ms' };
export const options = { ...retries, incremental: { version: 1 } };

/** Short, so that old versions expire and are swept between the kills. */
export const retention = '5s';

/** Several deliveries share a batch, so rows keep arriving at the cursor's own value. */
export const batches = { cursor: 'batch' };

/** In a cluster this puts a path in the bucket. */
export const stored = (path) => `${process.env.SOAK_BUCKET ?? ''}${path}`;

export const toTable = (table) => ({ postgres: secret('WAREHOUSE_URL'), table });
