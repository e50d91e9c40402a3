import { createHash } from 'node:crypto';

const NULL = '__HIVE_DEFAULT_PARTITION__';
const LONGEST_FOLDER_NAME = 255;

/** `COLUMN=VALUE/…` as Hive, Spark and pyarrow read it. Two partitions never share a path, nor does one leave its folder. */
export function partitionPath(columns: string[], values: (string | null)[]): string {
  return columns.map((column, at) => shorten(`${encode(column)}=${encodeValue(values[at] ?? null)}`)).join('/');
}

function encodeValue(value: string | null): string {
  if (value === null) return NULL;
  return value === NULL ? `%5F${NULL.slice(1)}` : encode(value);
}

function encode(text: string): string {
  return encodeURIComponent(text).replace(/[!'()*~]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}

/** `~` appears in no other name. The cut is made between characters, so that the name can still be decoded. */
function shorten(name: string): string {
  if (name.length <= LONGEST_FOLDER_NAME) return name;
  const hash = createHash('sha256').update(name).digest('hex').slice(0, 32);
  const start = name.slice(0, LONGEST_FOLDER_NAME - hash.length - 3).replace(/(%[89A-F][0-9A-F])*(%.?)?$/, '');
  return `${start.includes('=') ? start : `${start}=`}~${hash}`;
}
