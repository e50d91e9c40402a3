import type { DatasetVersion } from '../../datasets/model.js';
import type { Json } from '../../support/json.js';
import { linesOf, parseKeepingDigits } from '../../support/json-lines.js';
import type { DatasetReader } from './dataset-reader.js';

const MOST_ROWS = 50;
const MOST_CHARACTERS = 1_000_000;

export type Row = Record<string, Json>;

/** The first rows of a version: fewer when they are large. */
export async function preview(reader: DatasetReader, version: DatasetVersion, signal: AbortSignal): Promise<Row[]> {
  const rows: Row[] = [];
  let characters = 0;
  for await (const line of linesOf(await reader.read(version, { format: 'jsonl', limit: MOST_ROWS }, signal))) {
    rows.push(parseKeepingDigits(line));
    characters += line.length;
    if (characters > MOST_CHARACTERS) break;
  }
  return rows;
}
