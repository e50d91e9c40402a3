import { z } from 'zod';
import { TidemarkError } from '../support/errors.js';

const FORMATS = ['parquet', 'arrow', 'csv', 'jsonl', 'sqlite'] as const;
export type ExportFormat = (typeof FORMATS)[number];

export interface ExportOptions {
  /** By default the path's extension tells; a folder of partitions is Parquet. */
  format?: ExportFormat;
  /** For CSV and JSON Lines. On by default when the path ends in `.gz`. */
  gzip?: boolean;
  /** The path is then a folder, with one file in each `COLUMN=VALUE/` below it. */
  partitionBy?: string[];
  /** For CSV. A comma by default, a tab when the path ends in `.tsv`. */
  delimiter?: string;
  /** For CSV: text that a spreadsheet would run as a formula gets a leading apostrophe. */
  spreadsheetSafe?: boolean;
  /** For SQLite: the table to replace. Other tables are left alone. */
  table?: string;
}

export const exportOptionsSchema = z.strictObject({
  format: z.enum(FORMATS).optional(),
  gzip: z.boolean().optional(),
  partitionBy: z.array(z.string().min(1)).optional(),
  delimiter: z
    .string()
    .regex(/^[^"\r\n]$/, 'expected one character, other than a quote or a line end')
    .optional(),
  spreadsheetSafe: z.boolean().optional(),
  table: z.string().min(1).optional(),
}) satisfies z.ZodType<ExportOptions>;

/** An export's options with every default applied. */
export type ExportPlan = Required<ExportOptions>;

const BY_EXTENSION = new Map<string, ExportFormat>([
  ['parquet', 'parquet'],
  ['arrow', 'arrow'],
  ['feather', 'arrow'],
  ['csv', 'csv'],
  ['tsv', 'csv'],
  ['jsonl', 'jsonl'],
  ['ndjson', 'jsonl'],
  ['sqlite', 'sqlite'],
  ['sqlite3', 'sqlite'],
  ['db', 'sqlite'],
]);

const FORMATS_WITH_OPTION = {
  gzip: ['csv', 'jsonl'],
  delimiter: ['csv'],
  spreadsheetSafe: ['csv'],
  table: ['sqlite'],
  partitionBy: ['parquet', 'arrow', 'csv', 'jsonl'],
} as const satisfies Record<string, ExportFormat[]>;

/** Pure and cheap, so that a wrong export is refused when its job loads. */
export function planExport(path: string, options: ExportOptions = {}): ExportPlan {
  const [, stem = '', extension = '', gz] = path.match(/([^/]*?)(?:\.([^./]+?))??(\.gz)?\/*$/i) ?? [];
  const partitionBy = options.partitionBy ?? [];
  const format =
    options.format ?? BY_EXTENSION.get(extension.toLowerCase()) ?? (partitionBy.length > 0 ? 'parquet' : undefined);
  if (!format) {
    throw new TidemarkError(`export "${path}": its name tells no format. Set format to one of ${FORMATS.join(', ')}.`);
  }
  const gzip = options.gzip ?? gz !== undefined;
  const given = { ...options, gzip, partitionBy: partitionBy.length > 0 };
  for (const [option, formats] of Object.entries<readonly ExportFormat[]>(FORMATS_WITH_OPTION)) {
    if (given[option as keyof typeof given] && !formats.includes(format)) {
      throw new TidemarkError(`export "${path}": ${option} is for ${formats.join(', ')}, not ${format}. Remove it.`);
    }
  }
  return {
    format,
    gzip,
    partitionBy,
    delimiter: options.delimiter ?? (extension.toLowerCase() === 'tsv' ? '\t' : ','),
    spreadsheetSafe: options.spreadsheetSafe ?? false,
    table: options.table ?? stem,
  };
}
