import { checkNames, columnNamed } from '../../schema/column-names.js';
import { quoteName } from '../../schema/quote.js';
import type { Node } from '../expr/node.js';
import { render } from '../expr/render.js';
import { narrowSums } from '../narrow-sums.js';
import { describeOver, type Query, quotedNames, scopeOf } from '../plan.js';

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
  const terms = new Map(input.columns.map(({ name }) => [name, quoteName(name)]));
  for (const [name, node] of added) terms.set(name, `${render(node, scopeOf(input))} AS ${quoteName(name)}`);
  checkNames([...terms.keys()]);
  const columns = await describeOver(input, [...terms.values()]);
  return narrowSums({ ...input, columns, sql: selectSql(input, [...terms.values()]) });
}

function pick(input: Query, names: string[], aliases: string[]): Query {
  const columns = names.map((name, at) => ({ name: aliases[at] ?? name, type: columnNamed(input.columns, name).type }));
  checkNames(aliases);
  const terms = names.map((name, at) => `${quoteName(name)} AS ${quoteName(aliases[at] ?? name)}`);
  return { ...input, columns, sql: selectSql(input, terms) };
}

function selectSql(input: Query, terms: string[]): string {
  return `SELECT ${[...terms, ...quotedNames(input.order)].join(', ')} FROM (${input.sql})`;
}
