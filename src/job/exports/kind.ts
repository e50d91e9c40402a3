import type { z } from 'zod';
import type { ExportScope } from '../../datasets/export/model.js';
import type { ExportOptions } from '../../formats/export-options.js';
import type { RunContext } from '../context.js';

/** What an export that is not files has to itself. Two with the same claim break their jobs. */
export interface ExportClaim {
  /** Where the name counts, such as a database. */
  within: string;
  /** The name of the secret that holds that address. */
  secret?: string;
  name: string;
}

/** One export of an output, of any kind. */
export interface ResolvedExport {
  /** What the config file calls it, if it is not files. */
  name?: string;
  claim?: ExportClaim;
  /** Names it in messages and in the manifest. It holds no secret. */
  place: string;
  /** Stored with the version that it holds, so it never changes between releases. With another, it is written afresh. */
  identity: string;
  /** Set if it is files. Only those can be moved into a sandbox, so a test leaves the others out. */
  file?: { path: string; options: ExportOptions };
  /** Brings it up to the dataset's latest version. Every healthy run calls this, and a kill may cut it off anywhere. */
  write(scope: ExportScope, context: RunContext): Promise<void>;
}

export interface ExportKind<Declared> {
  /** A declaration with one of these options is of this kind. */
  toldBy: string[];
  shape: z.ZodObject;
  /** Called whenever the job loads, so it is pure and loads no writer. */
  resolve(declared: Declared, dataset: string): ResolvedExport;
}
