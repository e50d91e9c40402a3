import { Endianness } from 'apache-arrow/fb/endianness';
import type { Schema } from 'apache-arrow/fb/schema';
import { TidemarkError } from '../../support/errors.js';
import { refuseJoined } from '../refuse-joined.js';
import { type ArrowArray, arraysOf } from './arrays.js';
import type { ByteSource } from './byte-source.js';
import type { Codec } from './decompress.js';
import { damaged, truncated } from './fault.js';
import { type Field, readFields } from './field.js';
import { CONTINUATION, type Message, readFooter, readMessage } from './message.js';

/** What a file's metadata tells, without a look at its values. */
export interface ArrowFile {
  fields: Field[];
  bigEndian: boolean;
  /** Of the dictionaries and batches, in the order that they apply. */
  positions: number[];
  rows: number;
  /** By column. Undefined where only the values can tell. */
  nullCounts: (number | undefined)[];
  codecs: Set<Codec>;
  /** False for a stream without its end marker, which the format allows but a cut between batches gives too. */
  ended: boolean;
}

type Contents = { schema: Schema; messages: Iterable<[position: number, Message]> };

const MAGIC = 'ARROW1';
const TAIL = 4 + MAGIC.length;

/** Reads and checks all the metadata of a file or a stream, so that most damage is found before any row is given. */
export function indexArrowFile(source: ByteSource): ArrowFile {
  if (source.size < 8) throw truncated(`it has only ${source.size} bytes`);
  const head = source.read(0, MAGIC.length).toString('latin1');
  if (head.startsWith('FEA1')) {
    throw new TidemarkError('it is a Feather v1 file, which came before Arrow files. Save it as Feather v2.');
  }
  const { schema, messages } = head === MAGIC ? fileContents(source) : streamContents(source);
  const fields = readFields(schema);
  const file: ArrowFile = {
    fields,
    bigEndian: schema.endianness() === Endianness.Big,
    positions: [],
    rows: 0,
    nullCounts: fields.map(() => 0),
    codecs: new Set(),
    ended: true,
  };
  const withNullEntries = new Set<bigint>();
  for (const [position, message] of messages) {
    file.ended = head === MAGIC || message.kind === 'end';
    if (message.kind === 'schema' && shapeOf(readFields(message.schema)) !== shapeOf(fields)) {
      throw new TidemarkError('it holds several Arrow streams with different columns. Save each in its own file.');
    }
    if (message.kind === 'schema' || message.kind === 'end') continue;
    file.positions.push(position);
    if (message.batch.codec) file.codecs.add(message.batch.codec);
    if (message.kind === 'dictionary') {
      const entries = arraysOf([dictionaryEntries(fields, message.id)], message.batch);
      if (entries.some((array) => countNulls(array, withNullEntries) !== 0)) withNullEntries.add(message.id);
      continue;
    }
    file.rows += message.batch.rows;
    file.nullCounts = arraysOf(fields, message.batch).map((array, at) => {
      const [before, here] = [file.nullCounts[at], countNulls(array, withNullEntries)];
      return before === undefined || here === undefined ? undefined : before + here;
    });
  }
  return file;
}

/** The field that describes a dictionary's entries. */
export function dictionaryEntries(fields: Field[], id: bigint): Field {
  const all = [...fields];
  for (const field of all) {
    if (field.kind === 'dictionary' && field.id === id) return field.entries;
    all.push(...(field.kind === 'dictionary' ? [field.entries] : field.children));
  }
  throw damaged(`no column uses dictionary ${id}`);
}

function countNulls({ field, length, nulls }: ArrowArray, withNullEntries: Set<bigint>): number | undefined {
  if (field.kind === 'null' || (field.kind === 'struct' && field.children.length === 0)) return length;
  if (field.kind === 'union' || field.kind === 'run-end') return undefined;
  return field.kind === 'dictionary' && withNullEntries.has(field.id) ? undefined : nulls;
}

function shapeOf(fields: Field[]): string {
  return JSON.stringify(fields, (_, value) => (typeof value === 'bigint' ? String(value) : value));
}

function streamContents(source: ByteSource): Contents {
  const first = source.read(0, 4).readInt32LE();
  const plausible = first === CONTINUATION || (first > 0 && first < source.size);
  const message = plausible ? readMessage(source, 0) : undefined;
  if (message?.kind !== 'schema') {
    throw new TidemarkError('it is not Arrow data: it starts with neither "ARROW1" nor a schema. Check its format.');
  }
  function* messages(): Contents['messages'] {
    for (let position = 0; position < source.size; ) {
      const next = readMessage(source, position);
      // Zeros are the end marker only of old streams. In others they pad, maybe in place of what was never written.
      const isPadding = next.kind === 'end' && first === CONTINUATION && next.end === position + 4;
      if (!isPadding) yield [position, next];
      position = next.end;
    }
  }
  return { schema: message.schema, messages: messages() };
}

function fileContents(source: ByteSource): Contents {
  const tail = source.read(Math.max(0, source.size - TAIL), Math.min(TAIL, source.size));
  if (tail.toString('latin1', 4) !== MAGIC) throw truncated(`it ends at byte ${source.size} without a footer`);
  const footerStart = source.size - TAIL - tail.readInt32LE();
  if (footerStart < 8 || footerStart >= source.size - TAIL) throw damaged('its footer has an impossible length');
  const { schema, listed } = readFooter(source, footerStart, tail.readInt32LE());
  const known = new Set(listed);
  if (known.size < listed.length) throw damaged('its footer lists a batch twice');

  const messageAt = (position: number): Message | undefined =>
    position + 8 <= footerStart && source.read(position, 4).readInt32LE() === CONTINUATION
      ? readMessage(source, position)
      : undefined;
  // A footer that lost an entry would silently give fewer rows.
  const checkListed = (position: number): void => {
    const message = known.has(position) ? undefined : messageAt(position);
    if (message?.kind === 'schema') checkListed(message.end);
    if (message?.kind === 'rows') throw damaged(`its footer does not list the batch at byte ${position}`);
  };
  function* messages(): Contents['messages'] {
    let end = firstMessagePosition(source);
    checkListed(end);
    for (const position of listed) {
      const message = position >= 8 && position < footerStart ? readMessage(source, position) : undefined;
      if (message?.kind !== 'rows' && message?.kind !== 'dictionary') {
        throw damaged(`its footer lists a batch at byte ${position}, where there is none`);
      }
      checkListed(message.end);
      end = Math.max(end, message.end);
      yield [position, message];
    }
    refuseJoined(source, MAGIC, { start: end, end: footerStart });
  }
  return { schema, messages: messages() };
}

/** Writers pad the opening magic to 8 bytes, or to as many as 64. */
function firstMessagePosition(source: ByteSource): number {
  const padding = source.read(8, Math.min(64, source.size - 8)).findIndex((byte) => byte !== 0);
  return 8 + Math.max(0, padding);
}
