import { getEngine } from '../../frame/engine.js';
import { quoteValue } from '../../schema/quote.js';
import { UsageError } from '../../support/errors.js';

/** The engine's other table functions read files, or change its settings. */
const TABLE_FUNCTIONS = ['generate_series', 'json_each', 'json_tree', 'range', 'unnest'];
const ONE_SELECT = 'tidemark sql only reads, and takes one SELECT';

/** The parts of the engine's syntax tree that are used. */
interface Node {
  type?: string;
  schema_name?: string;
  table_name?: string;
  function?: { function_name: string };
  cte_map?: { map: { key: string }[] };
}

interface Parsed {
  statements?: unknown[];
  error_type?: string;
  error_message?: string;
  /** Of a syntax error, in code points. */
  position?: string;
}

export interface ParsedQuery {
  /** As the engine reads it. */
  text: string;
  tables: string[];
  /** The names that its WITH clauses define. */
  own: string[];
}

/** The tables that a query names. Refuses all but one SELECT that reads nothing else. */
export async function parseQuery(query: string): Promise<ParsedQuery> {
  const engine = await getEngine();
  const [[tree = '{}'] = []] = await engine.columns<string>(`SELECT json_serialize_sql(${quoteValue(query)})::VARCHAR`);
  const nodes: Node[] = [];
  const parsed: Parsed = JSON.parse(tree, (_, value) => {
    if (typeof value === 'object' && value !== null) nodes.push(value);
    return value;
  });
  if (parsed.error_type === 'parser') {
    const mended = quoteVersionAt(query, Number(parsed.position));
    if (mended) return parseQuery(mended);
    const hint = /\w-\w/.test(query) ? ' A name with a hyphen goes in double quotes: "daily-sales".' : '';
    throw new UsageError(`The query cannot be read: ${parsed.error_message}.${hint}`);
  }
  if (parsed.statements?.length !== 1) {
    throw new UsageError(`${ONE_SELECT}.${/\bpivot\b/i.test(query) ? ' A PIVOT must list its values with IN.' : ''}`);
  }
  nodes.forEach(checkNode);
  const tables = nodes.filter(({ type }) => type === 'BASE_TABLE');
  return {
    text: query,
    tables: [...new Set(tables.map(({ schema_name, table_name }) => [schema_name || [], table_name].flat().join('.')))],
    own: nodes.flatMap(({ cte_map }) => cte_map?.map.map(({ key }) => key) ?? []),
  };
}

/** Makes one name of `orders@3`, if that is what the parser stopped at. Only it knows what is inside a text. */
function quoteVersionAt(query: string, position: number): string | undefined {
  const before = [...query].slice(0, position).join('');
  const name = /(?:"([\w.-]+)"|(\w+))$/.exec(before);
  const [version] = /^@v?\d+\b/.exec(query.slice(before.length)) ?? [];
  if (!name || !version) return undefined;
  return `${before.slice(0, name.index)}"${name[1] ?? name[2]}${version}"${query.slice(before.length + version.length)}`;
}

function checkNode({ type, table_name, function: called }: Node): void {
  if (type === 'SHOW_REF' && table_name) throw new UsageError(`${ONE_SELECT}. "tidemark datasets" lists the datasets.`);
  if (type !== 'TABLE_FUNCTION' || TABLE_FUNCTIONS.includes(called?.function_name ?? '')) return;
  throw new UsageError(
    `${called?.function_name}() cannot be used: a query reads only datasets and ${TABLE_FUNCTIONS.join(', ')}. ` +
      '"tidemark cat" reads a file.',
  );
}
