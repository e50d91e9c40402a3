import type { DuckDBConnection } from '@duckdb/node-api';
import { floatRemainder } from '../../schema/text/numbers.js';
import { remember } from '../../schema/text/remember.js';
import { valueReader } from '../../schema/text/value-reader.js';
import { duckdb } from '../duckdb.js';

const readerFor = remember((spelling) => valueReader(JSON.parse(spelling)));

/** Lets SQL read text with the code that reads files. It is slow, so queries call it only for unusual values. */
export function registerTextFunctions(connection: DuckDBConnection): void {
  register(connection, 'tidemark_read', (text, spelling) => readerFor(spelling)?.(text.trim()));
  register(connection, 'tidemark_remainder', floatRemainder);
}

/** Any result but text is null. */
function register(connection: DuckDBConnection, name: string, compute: (...texts: string[]) => unknown): void {
  const parameterTypes = Array.from({ length: compute.length }, () => duckdb.VARCHAR);
  const scalar = duckdb.DuckDBScalarFunction.create({
    name,
    parameterTypes,
    returnType: duckdb.VARCHAR,
    mainFunction(_, input, output) {
      const columns = parameterTypes.map((_type, at) => input.getColumnVector(at));
      for (let row = 0, rows = input.rowCount; row < rows; row++) {
        const texts = columns.map((column) => column.getItem(row) as string | null);
        const result = texts.includes(null) ? null : compute(...(texts as string[]));
        output.setItem(row, typeof result === 'string' ? result : null);
      }
      output.flush();
    },
  });
  connection.registerScalarFunction(scalar);
}
