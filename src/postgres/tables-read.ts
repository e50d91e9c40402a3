import { parseQuery } from './parse-query.js';
import { readName, type TableName } from './table-name.js';

/** The tables that follow a query's FROMs and JOINs. One behind a view or after a comma is not seen. */
export function tablesRead(query: string): TableName[] {
  const tokens = parseQuery(query).filter(({ kind }) => kind !== 'gap');
  const text = (at: number): string => tokens[at]?.text.toLowerCase() ?? '';
  const name = (at: number): string | undefined =>
    tokens[at]?.kind === 'word' ? readName(tokens[at].text) : undefined;
  const ownNames = tokens.map(
    (_, at) => text(at + 1) === 'as' && /^(\(|not|materialized)$/.test(text(at + 2)) && name(at),
  );
  return tokens.flatMap((_, at) => {
    // As in "is distinct from x" and "extract(year from x)".
    const takesValue =
      text(at - 1) === 'distinct' || /^(extract|substring|trim|overlay)\($/.test(text(at - 3) + text(at - 2));
    const first = /^(from|join|table)$/.test(text(at)) && !takesValue && name(at + 1);
    if (!first) return [];
    const second = text(at + 2) === '.' && name(at + 3);
    if (second) return { schema: first, name: second };
    return text(at + 2) === '(' || ownNames.includes(first) ? [] : { name: first };
  });
}
