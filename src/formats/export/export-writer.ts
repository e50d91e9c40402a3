import { storageFor } from '../../storage/storage.js';

/** Every change that an export makes to its files goes through this. */
export class ExportWriter {
  /** The signature of each file that was written, by its location, and undefined for each that was removed. */
  readonly changes = new Map<string, string | undefined>();

  /** `beforeChange` throws if the export may not go on. */
  constructor(readonly beforeChange: () => Promise<void> = async () => {}) {}

  async put(localFile: string, location: string): Promise<void> {
    const storage = await storageFor(location);
    await this.beforeChange();
    this.changes.set(location, await storage.put(localFile, location));
  }

  async remove(location: string, pruneBelow: string): Promise<void> {
    const storage = await storageFor(location);
    await this.beforeChange();
    await storage.remove(location, { pruneBelow });
    this.changes.set(location, undefined);
  }
}
