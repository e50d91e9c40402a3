import { join } from 'node:path';
import { expect, it } from 'vitest';
import { writeParquet } from '../../src/formats/parquet.js';
import { getEngine } from '../../src/frame/engine.js';
import { scratch } from '../support/cli.js';

it.each([
  [1, 1],
  [4000, 3],
])(
  'writes 6,144 rows of %i characters in %i groups, so that memory does not grow with their width',
  async (width, groups) => {
    const path = join(scratch({}), 'rows.parquet');
    const sql = `SELECT repeat('x', ${width}) AS text FROM range(6144)`;
    await writeParquet({ sql, columns: [{ name: 'text', type: 'string' }] }, path, 6144);
    const written = await (await getEngine()).rows(
      `SELECT num_rows, num_row_groups FROM parquet_file_metadata('${path}')`,
    );
    expect(written).toEqual([{ num_rows: 6144n, num_row_groups: BigInt(groups) }]);
  },
);
