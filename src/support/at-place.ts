import { TidemarkError } from './errors.js';

/** Runs the work, and puts the place before the message of a TidemarkError that it throws or rejects with. */
export function atPlace<T>(place: string, work: () => T): T {
  const rethrow = (error: unknown): never => {
    if (error instanceof TidemarkError) error.message = `${place}: ${error.message}`;
    throw error;
  };
  try {
    const result = work();
    return result instanceof Promise ? (result.catch(rethrow) as T) : result;
  } catch (error) {
    return rethrow(error);
  }
}
