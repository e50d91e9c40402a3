import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';

export const NULL_PARTITION = '__HIVE_DEFAULT_PARTITION__';
export const PARTITION_FILE = 'part-tidemark';
const LONGEST_FOLDER_NAME = 255;

/** `COLUMN=VALUE/…` as Hive, Spark and pyarrow read it. Two partitions never share a path, nor does one leave its folder. */
export function partitionPath(columns: string[], values: (string | null)[]): string {
  return columns.map((column, at) => shorten(`${encode(column)}=${encodeValue(values[at] ?? null)}`)).join('/');
}

export function partitionFileName({ format, gzip }: { format: string; gzip: boolean }): string {
  return `${PARTITION_FILE}.${format}${gzip ? '.gz' : ''}`;
}

function encodeValue(value: string | null): string {
  if (value === null) return NULL_PARTITION;
  return value === NULL_PARTITION ? `%5F${value.slice(1)}` : encode(value);
}

/** The value that a folder's name holds after its `=`. Some writers leave a `%` as it is, and so does this. */
export function partitionValue(text: string): string | null {
  if (text === NULL_PARTITION) return null;
  return text.replace(/(?:%[0-9a-f]{2})+/gi, (escaped) => {
    const bytes = Buffer.from(escaped.replaceAll('%', ''), 'hex');
    return isUtf8(bytes) ? bytes.toString() : escaped;
  });
}

function encode(text: string): string {
  return encodeURIComponent(text).replace(/[!'()*~]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}

/** The hash that ends a folder's name or its value, if that was cut. */
export function cutMarkIn(text: string): string | undefined {
  return /~[0-9a-f]{32}$/.exec(text)?.[0];
}

/** `~` appears in no other name. The cut is made between characters, so that the name can still be decoded. */
function shorten(name: string): string {
  if (name.length <= LONGEST_FOLDER_NAME) return name;
  const hash = createHash('sha256').update(name).digest('hex').slice(0, 32);
  const start = name.slice(0, LONGEST_FOLDER_NAME - hash.length - 3).replace(/(%[89A-F][0-9A-F])*(%.?)?$/, '');
  return `${start.includes('=') ? start : `${start}=`}~${hash}`;
}
