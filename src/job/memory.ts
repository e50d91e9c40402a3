import { UsageError } from '../support/errors.js';

// Node.js alone needs about this much.
const LEAST_MB = 64;

/** Reads `'512MB'` or `'1.5GB'` as megabytes, a gigabyte being 1024 of them. */
export function parseMemory(text: string): number {
  const [, amount, unit] = /^(\d{1,7}(?:\.\d+)?) ?([MG])i?B?$/i.exec(text) ?? [];
  const megabytes = Math.round(Number(amount) * (unit?.toUpperCase() === 'G' ? 1024 : 1));
  if (megabytes >= LEAST_MB) return megabytes;
  throw new UsageError(`"${text}" is not a memory limit. Write at least ${LEAST_MB}MB, such as "512MB" or "2GB".`);
}
