import { gzipSync } from 'node:zlib';
import { zip } from './workbook.js';

/** A zstd frame whose blocks are stored, not compressed. */
export function zstd(content) {
  const [bytes, most] = [Buffer.from(content), 100_000];
  const parts = [Buffer.from('28b52ffd0058', 'hex')];
  for (let start = 0; start === 0 || start < bytes.length; start += most) {
    const [head, block] = [Buffer.alloc(3), bytes.subarray(start, start + most)];
    head.writeUIntLE(block.length * 8 + Number(start + most >= bytes.length), 0, 3);
    parts.push(head, block);
  }
  return Buffer.concat(parts);
}

export const PACKINGS = { gz: (content) => gzipSync(content), zst: zstd, zip: (content) => zip({ data: content }) };

export const cat = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
