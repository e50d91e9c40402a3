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
}

export interface QueryNames {
  tables: string[];
  /** The names that its WITH clauses define. */
  own: string[];
}

/** The tables that a query names. Refuses all but one SELECT that reads nothing else. */
export async function parseQuery(query: string): Promise<QueryNames> {
  const engine = await getEngine();
  const [[tree = '{}'] = []] = await engine.columns<string>(`SELECT json_serialize_sql(${quoteValue(query)})::VARCHAR`);
  const nodes: Node[] = [];
  const parsed: Parsed = JSON.parse(tree, (_, value) => {
    if (typeof value === 'object' && value !== null) nodes.push(value);
    return value;
  });
  if (parsed.error_type === 'parser') {
    const hint = /[-@]/.test(query) ? ' A name with a hyphen or a version goes in double quotes: "orders@3".' : '';
    throw new UsageError(`The query cannot be read: ${parsed.error_message}.${hint}`);
  }
  if (parsed.statements?.length !== 1) {
    throw new UsageError(`${ONE_SELECT}.${/\bpivot\b/i.test(query) ? ' A PIVOT must list its values with IN.' : ''}`);
  }
  nodes.forEach(checkNode);
  const tables = nodes.filter(({ type }) => type === 'BASE_TABLE');
  return {
    tables: [...new Set(tables.map(({ schema_name, table_name }) => [schema_name || [], table_name].flat().join('.')))],
    own: nodes.flatMap(({ cte_map }) => cte_map?.map.map(({ key }) => key) ?? []),
  };
}

function checkNode({ type, table_name, function: called }: Node): void {
  if (type === 'SHOW_REF' && table_name) throw new UsageError(`${ONE_SELECT}. "tidemark datasets" lists the datasets.`);
  if (type !== 'TABLE_FUNCTION' || TABLE_FUNCTIONS.includes(called?.function_name ?? '')) return;
  throw new UsageError(
    `${called?.function_name}() cannot be used: a query reads only datasets and ${TABLE_FUNCTIONS.join(', ')}. ` +
      '"tidemark cat" reads a file.',
  );
}
