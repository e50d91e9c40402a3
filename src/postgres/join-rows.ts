const COPY_DATA = 0x64;
/** A message starts with its kind, and then its size in four bytes, which counts those four too. */
const HEADER_BYTES = 5;

/**
 * A COPY sends each row as a message, and the driver makes a buffer for each, which takes half of the time of a read.
 * This rewrites what arrives, in place, so that the rows which lie whole in one chunk are one message.
 */
export function rowJoiner(): (chunk: Buffer) => Buffer {
  // Of a message that is passed on as it is: its header as far as that has come, and the bytes that are left of it.
  const header = Buffer.alloc(HEADER_BYTES);
  let [known, left] = [0, 0];

  const passOver = (chunk: Buffer, start: number): number => {
    let at = start;
    if (known < HEADER_BYTES) {
      at += chunk.copy(header, known, at, at + HEADER_BYTES - known);
      known += at - start;
      if (known < HEADER_BYTES) return at;
      left = header.readUInt32BE(1) - 4;
    }
    const end = Math.min(chunk.length, at + left);
    left -= end - at;
    if (left <= 0) known = 0;
    return Math.max(at, end);
  };

  return (chunk) => {
    const view = new DataView(chunk.buffer, chunk.byteOffset, chunk.length);
    let read = 0;
    let written = 0;
    while (read < chunk.length) {
      const first = written;
      while (known === 0 && read + HEADER_BYTES <= chunk.length && chunk[read] === COPY_DATA) {
        const end = read + 1 + view.getUint32(read + 1);
        if (end > chunk.length) break;
        const start = written === first ? read : read + HEADER_BYTES;
        chunk.copyWithin(written, start, end);
        written += end - start;
        read = end;
      }
      if (written > first) view.setUint32(first + 1, written - first - 1);
      const end = passOver(chunk, read);
      chunk.copyWithin(written, read, end);
      written += end - read;
      read = end;
    }
    return chunk.subarray(0, written);
  };
}

/** `_parse` is not public. A release of pg-copy-streams without it is only slower. */
export function joiningRows<Stream extends object>(stream: Stream & { _parse?(chunk: Buffer): boolean }): Stream {
  const [parse, join] = [stream._parse?.bind(stream), rowJoiner()];
  if (parse) stream._parse = (chunk) => parse(join(chunk));
  return stream;
}
