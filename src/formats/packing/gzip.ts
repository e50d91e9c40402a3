import { createGunzip, type Gunzip } from 'node:zlib';
import { codeOf, messageOf, TidemarkError } from '../../support/errors.js';
import { bytesOf, readChunks, skipZeros } from '../file-bytes.js';

/** The content of every member. zlib stops without a word at zeros after one, so it is started again behind them. */
export async function* gunzip(path: string): AsyncGenerator<Buffer> {
  const file = bytesOf(path);
  try {
    for (let start = 0; start < file.size; ) {
      const stream = createGunzip({ chunkSize: 1024 * 1024 });
      feed(stream, readChunks(path, { start })).catch((error) => stream.destroy(error));
      yield* stream;
      start = skipZeros(file, start + stream.bytesWritten);
    }
  } catch (error) {
    if (!codeOf(error)?.startsWith('Z_')) throw error;
    throw new TidemarkError(`its gzip data is damaged or cut short (${messageOf(error)}). Get it again.`);
  }
}

async function feed(stream: Gunzip, chunks: AsyncIterable<Buffer>): Promise<void> {
  let fed = 0;
  for await (const chunk of chunks) {
    // A stream that fails never calls back.
    await new Promise((resolve) => {
      stream.once('close', resolve).write(chunk, () => resolve(stream.off('close', resolve)));
    });
    fed += chunk.length;
    if (stream.destroyed || stream.bytesWritten < fed) return;
  }
  stream.end();
}
