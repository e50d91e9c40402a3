import type { Compatibility } from '../schema/compatibility.js';
import type { SchemaSpec } from '../schema/spec.js';

export interface RegistrySettings {
  /** The folder of the schemas: in the project or, with `git`, in that repository. */
  path: string;
  /** The URL or path of a repository whose tags are releases. */
  git?: string;
  /** A tag, branch or commit to use in place of the latest release. */
  ref?: string;
  /** For versions that name no rule of their own. `backward` by default. */
  compatibility?: Compatibility;
}

/** As much of a project as its registry needs. */
export interface RegistryProject {
  root: string;
  stateDir: string;
  registry: RegistrySettings;
}

/** The text of each `NAME/VERSION.json`, by that path. */
export type SchemaFiles = Record<string, string>;

export interface SchemaVersion {
  name: string;
  version: number;
  spec: SchemaSpec;
  /** What this version promises to the earlier ones, if not what the project's setting says. */
  compatibility?: Compatibility;
}
