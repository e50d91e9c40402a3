import { foldName } from '../schema/column-names.js';
import { quoteName } from '../schema/quote.js';
import { PermanentError } from '../support/errors.js';
import { quoted } from '../support/quoted.js';

const PART = String.raw`\s*("(?:[^"\0]|"")+"|[A-Za-z_\P{ASCII}][\w$\P{ASCII}]*)\s*`;
const NAME = new RegExp(String.raw`^(?:${PART}\.)?${PART}$`, 'u');
const LONGEST_NAME = 63;

export interface TableName {
  /** Without one, the search path decides. */
  schema?: string;
  name: string;
}

/** The server would cut a longer name, and only leave a notice. */
export function checkLength(name: string): string {
  if (Buffer.byteLength(name) <= LONGEST_NAME) return name;
  throw new PermanentError(`the name ${quoted(name)} is longer than PostgreSQL's ${LONGEST_NAME} bytes. Shorten it.`);
}

/** As in SQL, a name in double quotes is taken as it is, and any other in lower case. */
export function readName(text: string): string {
  return text.startsWith('"') ? text.slice(1, -1).replaceAll('""', '"') : foldName(text);
}

export function parseTableName(text: string): TableName {
  const [, schema, name] = NAME.exec(text) ?? [];
  if (!name) {
    throw new PermanentError(
      `${quoted(text)} is not a table's name. Write TABLE or SCHEMA.TABLE as in SQL, with double quotes around a ` +
        'part that has capitals, spaces or punctuation.',
    );
  }
  return { schema: schema && checkLength(readName(schema)), name: checkLength(readName(name)) };
}

export function tableSql({ schema, name }: TableName): string {
  return schema ? `${quoteName(schema)}.${quoteName(name)}` : quoteName(name);
}
