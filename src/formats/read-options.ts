import { z } from 'zod';

/** Settles what a file leaves open. Whatever is absent is detected from the file. */
export interface ReadOptions {
  format?: 'csv' | 'tsv' | 'json' | 'jsonl' | 'xlsx' | 'arrow' | 'parquet';
  /** Of a text file with no byte-order mark, such as `windows-1252` or `shift_jis`. */
  encoding?: string;
  delimiter?: string;
  /** The character around CSV fields, or `''` when quotes are ordinary text. */
  quote?: string;
  /** `false` when the first row is data, or the column names of such a file. */
  header?: boolean | string[];
  /** What a later row is that holds the header's names. */
  repeatedHeader?: 'skip' | 'data';
  /** What a CSV row of nothing but separators is. As data, it is a row of nulls. */
  emptyRows?: 'skip' | 'data';
  /** Lines above the header. */
  skipRows?: number;
  /** Rows at the end that are not data, such as totals. */
  skipFooter?: number;
  /** `false` keeps the spaces around text that is not in quotes. */
  trim?: boolean;
  /** The decimal mark. The other one separates thousands. */
  decimal?: '.' | ',';
  /** How dates are spelled, such as `DD/MM/YYYY`. */
  dateFormat?: string;
  /** Texts that mean null, in every column. */
  nullValues?: string[];
  /** The name of a workbook's sheet. */
  sheet?: string;
  /** The key of a JSON document that holds its array of rows. */
  rowsAt?: string;
  /** The file to read in a zip archive of several, by its path there or a pattern such as `orders-*.csv`. */
  entry?: string;
}

const character = z.string().regex(/^[^\r\n]$/, 'expected one character');

export const readOptionsSchema = z.strictObject({
  format: z.enum(['csv', 'tsv', 'json', 'jsonl', 'xlsx', 'arrow', 'parquet']).optional(),
  encoding: z.string().min(1).optional(),
  delimiter: character.optional(),
  quote: z.string().max(1).optional(),
  header: z.union([z.boolean(), z.array(z.string().min(1)).min(1)]).optional(),
  repeatedHeader: z.enum(['skip', 'data']).optional(),
  emptyRows: z.enum(['skip', 'data']).optional(),
  skipRows: z.int().min(0).optional(),
  skipFooter: z.int().min(0).optional(),
  trim: z.boolean().optional(),
  decimal: z.enum(['.', ',']).optional(),
  dateFormat: z.string().min(1).optional(),
  nullValues: z.array(z.string()).optional(),
  sheet: z.string().min(1).optional(),
  rowsAt: z.string().min(1).optional(),
  entry: z.string().min(1).optional(),
}) satisfies z.ZodType<ReadOptions>;
