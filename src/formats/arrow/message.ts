import { BodyCompression } from 'apache-arrow/fb/body-compression';
import { CompressionType } from 'apache-arrow/fb/compression-type';
import { DictionaryBatch } from 'apache-arrow/fb/dictionary-batch';
import { Footer } from 'apache-arrow/fb/footer';
import { Message as RawMessage } from 'apache-arrow/fb/message';
import { MessageHeader } from 'apache-arrow/fb/message-header';
import { MetadataVersion } from 'apache-arrow/fb/metadata-version';
import { RecordBatch } from 'apache-arrow/fb/record-batch';
import { Schema } from 'apache-arrow/fb/schema';
import type { ByteBuffer } from 'flatbuffers';
import { requirePackage } from '../../support/require-package.js';
import type { ByteSource } from './byte-source.js';
import type { Codec } from './decompress.js';
import { damaged, truncated } from './fault.js';

const flatbuffers: typeof import('flatbuffers') = requirePackage('flatbuffers');

/** Where a batch's parts lie. Offsets count from the start of the file. */
export interface Batch {
  rows: number;
  nodes: { length: number; nulls: number }[];
  buffers: Region[];
  variadicCounts: number[];
  codec?: Codec;
  /** Before version 5 of the format a union had a validity buffer. */
  legacyUnions: boolean;
}

export interface Region {
  offset: number;
  size: number;
}

export type Message = { end: number } & (
  | { kind: 'schema'; schema: Schema }
  | { kind: 'rows'; batch: Batch }
  | { kind: 'dictionary'; batch: Batch; id: bigint; delta: boolean }
  | { kind: 'end' }
);

export const CONTINUATION = -1;
const MOST_METADATA_BYTES = 64 * 2 ** 20;
const MOST_BATCH_ROWS = 2 ** 31 - 1;

/** The library's own buffer reads zeros past its end, which would pass for valid metadata. */
class CheckedBuffer extends flatbuffers.ByteBuffer {
  override readUint8(offset: number): number {
    return super.readUint8(this.within(offset, 1));
  }

  override readUint16(offset: number): number {
    return super.readUint16(this.within(offset, 2));
  }

  override readInt32(offset: number): number {
    return super.readInt32(this.within(offset, 4));
  }

  override __vector_len(offset: number): number {
    const length = super.__vector_len(offset);
    this.within(length, 0);
    return length;
  }

  private within(offset: number, size: number): number {
    if (offset >= 0 && offset + size <= this.capacity()) return offset;
    throw damaged('its metadata points outside itself');
  }
}

export function readMessage(source: ByteSource, position: number): Message {
  // Before version 0.15 of the library a message had no marker ahead of its length.
  const start = position + (source.read(position, 4).readInt32LE() === CONTINUATION ? 8 : 4);
  const length = source.read(start - 4, 4).readInt32LE();
  if (length === 0) return { kind: 'end', end: start };

  const message = RawMessage.getRootAsMessage(readMetadata(source, start, length));
  const body = { offset: start + length, size: Number(message.bodyLength()) };
  const end = body.offset + body.size;
  if (body.size < 0) throw damaged(`the message at byte ${position} has a negative length`);
  if (end > source.size) throw truncated(`it ends at byte ${source.size}, within a batch that runs to ${end}`);

  switch (message.headerType()) {
    case MessageHeader.Schema:
      return { kind: 'schema', end, schema: present(message.header(new Schema())) };
    case MessageHeader.RecordBatch:
      return { kind: 'rows', end, batch: readBatch(message, present(message.header(new RecordBatch())), body) };
    case MessageHeader.DictionaryBatch: {
      const header: DictionaryBatch = present(message.header(new DictionaryBatch()));
      const batch = readBatch(message, present(header.data()), body);
      return { kind: 'dictionary', end, batch, id: header.id(), delta: header.isDelta() };
    }
    default:
      throw damaged(`the message at byte ${position} holds no schema, dictionary or rows`);
  }
}

/** The schema, and the positions of the messages in the order that they apply. */
export function readFooter(source: ByteSource, start: number, length: number): { schema: Schema; listed: number[] } {
  const footer = Footer.getRootAsFooter(readMetadata(source, start, length));
  const blocks = [
    ...listOf(footer.dictionariesLength(), (at) => footer.dictionaries(at)),
    ...listOf(footer.recordBatchesLength(), (at) => footer.recordBatches(at)),
  ];
  return { schema: present(footer.schema()), listed: blocks.map((block) => Number(block.offset())) };
}

export function present<T>(part: T | null): T {
  if (part === null) throw damaged('a part of its metadata is missing');
  return part;
}

export function listOf<T>(length: number, item: (at: number) => T | null): T[] {
  return Array.from({ length }, (_, at) => present(item(at)));
}

function readMetadata(source: ByteSource, start: number, length: number): ByteBuffer {
  if (length < 0 || length > MOST_METADATA_BYTES) throw damaged(`it claims ${length} bytes of metadata at ${start}`);
  return new CheckedBuffer(source.read(start, length));
}

function readBatch(message: RawMessage, batch: RecordBatch, body: Region): Batch {
  const count = (value: bigint): number => {
    if (value < 0n || value > MOST_BATCH_ROWS) throw damaged(`a batch claims ${value} values`);
    return Number(value);
  };
  const buffers = listOf(batch.buffersLength(), (at) => batch.buffers(at)).map((buffer) => {
    const [offset, size] = [Number(buffer.offset()), Number(buffer.length())];
    const outside = size < 0 || (size > 0 && (offset < 0 || offset + size > body.size));
    if (outside) throw damaged('a buffer lies outside its batch');
    return { offset: body.offset + offset, size };
  });
  return {
    rows: count(batch.length()),
    nodes: listOf(batch.nodesLength(), (at) => batch.nodes(at)).map((node) => ({
      length: count(node.length()),
      nulls: count(node.nullCount()),
    })),
    buffers,
    variadicCounts: listOf(batch.variadicBufferCountsLength(), (at) => batch.variadicBufferCounts(at)).map(count),
    codec: codecOf(message, batch),
    legacyUnions: message.version() < MetadataVersion.V5,
  };
}

function codecOf(message: RawMessage, batch: RecordBatch): Codec | undefined {
  const codec = batch.compression(new BodyCompression())?.codec();
  if (codec === CompressionType.LZ4_FRAME) return 'lz4';
  if (codec === CompressionType.ZSTD) return 'zstd';
  if (codec !== undefined) throw damaged(`it names an unknown compression (${codec})`);
  // Version 0.17 of the library, the first to write Feather v2, named the codec here.
  const legacy = listOf(message.customMetadataLength(), (at) => message.customMetadata(at))
    .find((entry) => entry.key() === 'ARROW:experimental_compression')
    ?.value();
  if (!legacy) return undefined;
  return legacy.toLowerCase() === 'zstd' ? 'zstd' : 'lz4';
}
