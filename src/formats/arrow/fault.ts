import { TidemarkError } from '../../support/errors.js';

export function damaged(cause: string): TidemarkError {
  return new TidemarkError(`the Arrow data is damaged: ${cause}. Get a fresh copy of the file.`);
}

export function truncated(cause: string): TidemarkError {
  return new TidemarkError(`the Arrow data is truncated: ${cause}. Let its writer finish, or get a whole copy.`);
}
