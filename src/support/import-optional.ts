import { codeOf, TidemarkError } from './errors.js';

/** Loads a module that rests on optional peer dependencies, and says what to install if they are missing. */
export async function importOptional<T>(load: () => Promise<T>, neededBy: string, packages: string): Promise<T> {
  try {
    return await load();
  } catch (error) {
    if (codeOf(error) !== 'ERR_MODULE_NOT_FOUND') throw error;
    throw new TidemarkError(`${neededBy} needs packages that are not installed. Run: npm install ${packages}`);
  }
}
