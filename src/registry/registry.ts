import { atPlace } from '../support/at-place.js';
import { found, NotFoundError } from '../support/errors.js';
import type { SchemaFiles, SchemaVersion } from './model.js';
import { parseSchemaFile } from './schema-file.js';

export const SCHEMA_NAME = /^[A-Za-z0-9][\w-]{0,99}$/;

/** The schema and version that a path below the registry's folder stands for, if any. */
export function versionAt(path: string): { name: string; version: number } | undefined {
  const [, name = '', version] = /^(.+)\/([1-9]\d{0,8})\.json$/.exec(path) ?? [];
  return SCHEMA_NAME.test(name) ? { name, version: Number(version) } : undefined;
}

/** A file is parsed only when it is asked for, so that a broken one harms no job that uses another. */
export class Registry {
  private readonly known: { name: string; version: number }[];

  /** `place` is what messages call the folder. */
  constructor(
    readonly files: SchemaFiles,
    readonly place: string,
  ) {
    this.known = Object.keys(files).flatMap((path) => versionAt(path) ?? []);
  }

  names(): string[] {
    return [...new Set(this.known.map(({ name }) => name))].sort();
  }

  /** Oldest first. */
  versions(name: string): number[] {
    return this.known.flatMap((each) => (each.name === name ? each.version : [])).sort((a, b) => a - b);
  }

  has(name: string, version?: number): boolean {
    return this.versions(name).some((each) => version === undefined || each === version);
  }

  /** The given version, or the latest. */
  get(name: string, wanted?: number): SchemaVersion {
    const versions = this.versions(name);
    const version = wanted ?? versions.at(-1);
    if (version === undefined || versions.length === 0) {
      throw new NotFoundError(
        `There is no schema "${name}" in ${this.place} ${found(this.names())}. Add it with "tidemark schema publish".`,
      );
    }
    const path = `${name}/${version}.json`;
    const text = this.files[path];
    if (text === undefined) {
      throw new NotFoundError(
        `Schema "${name}" has no version ${version} in ${this.place} ${found(versions.map(String))}.`,
      );
    }
    return { name, version, ...atPlace(`${this.place}/${path}`, () => parseSchemaFile(text)) };
  }
}
