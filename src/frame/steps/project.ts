import { checkNames, columnNamed } from '../../schema/column-names.js';
import { quoteName } from '../../schema/quote.js';
import type { Node } from '../expr/node.js';
import { termOf } from '../expr/render.js';
import { narrowSums } from '../narrow-sums.js';
import { describeOver, type Query, quotedNames, scopeOf } from '../plan.js';
import { columnTerm, withZones } from '../values/term.js';

export type Named = [name: string, node: Node];

export function select(input: Query, names: string[]): Query {
  return pick(input, names, names);
}

export function drop(input: Query, names: string[]): Query {
  for (const name of names) columnNamed(input.columns, name);
  const kept = input.columns.map(({ name }) => name).filter((name) => !names.includes(name));
  return select(input, kept);
}

export function rename(input: Query, newNames: Map<string, string>): Query {
  for (const name of newNames.keys()) columnNamed(input.columns, name);
  const names = input.columns.map(({ name }) => name);
  const aliases = names.map((name) => newNames.get(name) ?? name);
  return pick(input, names, aliases);
}

export async function withColumns(input: Query, added: Named[]): Promise<Query> {
  const terms = new Map(input.columns.map((column) => [column.name, columnTerm(quoteName(column.name), column)]));
  for (const [name, node] of added) terms.set(name, termOf(node, scopeOf(input)));
  checkNames([...terms.keys()]);
  const list = [...terms].map(([name, { sql }]) => `${sql} AS ${quoteName(name)}`);
  const columns = withZones(await describeOver(input, list), [...terms.values()]);
  return narrowSums({ ...input, columns, sql: selectSql(input, list) });
}

function pick(input: Query, names: string[], aliases: string[]): Query {
  const columns = names.map((name, at) => ({ ...columnNamed(input.columns, name), name: aliases[at] ?? name }));
  checkNames(aliases);
  const terms = names.map((name, at) => `${quoteName(name)} AS ${quoteName(aliases[at] ?? name)}`);
  return { ...input, columns, sql: selectSql(input, terms) };
}

function selectSql(input: Query, terms: string[]): string {
  return `SELECT ${[...terms, ...quotedNames(input.order)].join(', ')} FROM (${input.sql})`;
}
