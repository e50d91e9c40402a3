import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import type { BadRow, LoadedFile } from './loaded-file.js';

export async function* readBadRows({ badRows }: Pick<LoadedFile, 'badRows'>): AsyncGenerator<BadRow> {
  if (badRows === undefined) return;
  const input = createReadStream(badRows);
  try {
    for await (const line of createInterface({ input })) yield JSON.parse(line);
  } finally {
    input.destroy();
  }
}
