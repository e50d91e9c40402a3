import { columnNamed } from '../../schema/column-names.js';
import { quoteName } from '../../schema/quote.js';
import { TidemarkError } from '../../support/errors.js';
import { columnTerm, type FrameColumn, type Term } from '../values/term.js';
import { aggregateTerm } from './aggregates.js';
import type { AggregateNode, Node, SortNode, WindowNode } from './node.js';

export interface Scope {
  /** Absent in `sql`, where only the engine knows them. */
  columns?: FrameColumn[] | undefined;
  /** The terms of an ORDER BY that gives the frame's own order. */
  order: string[];
  /** Set inside `agg()`: the columns that may stand outside an aggregate. */
  groupKeys?: string[];
  window?: WindowNode;
}

export function render(node: Node, scope: Scope): string {
  return termOf(node, scope).sql;
}

export function termOf(node: Node, scope: Scope): Term {
  switch (node.kind) {
    case 'value':
      return node.term;
    case 'column':
      return renderColumn(node.name, scope);
    case 'call':
    case 'lookup': {
      const { sql, type, zone } = node.template(...node.args.map((arg) => termOf(arg, scope)));
      return { sql: `(${sql})`, type, zone };
    }
    case 'window':
      if (scope.groupKeys) throw new TidemarkError('over() cannot be used here. Use it in withColumns() first.');
      return termOf(node.of, { ...scope, window: node });
    default:
      return renderAggregate(node, scope);
  }
}

export function direction({ descending, nullsFirst }: SortNode): string {
  return `${descending ? 'DESC' : 'ASC'} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`;
}

/** A clause such as ` ORDER BY a, b`, or nothing if there are no terms. */
export function clause(keywords: string, terms: string[]): string {
  return terms.length > 0 ? ` ${keywords} ${terms.join(', ')}` : '';
}

function renderColumn(name: string, { columns, groupKeys }: Scope): Term {
  const column = columns && columnNamed(columns, name);
  if (groupKeys && !groupKeys.includes(name)) {
    throw new TidemarkError(`a group has many values of "${name}". Aggregate them, with sum() or first() for example.`);
  }
  return columnTerm(quoteName(name), column);
}

function renderAggregate(node: AggregateNode, scope: Scope): Term {
  const args = node.args.map((arg) => termOf(arg, { columns: scope.columns, order: scope.order }));
  return aggregateTerm(node.name, args, (name, list) => {
    const call = `${name}(${node.distinct ? 'DISTINCT ' : ''}${list}`;
    return scope.groupKeys ? `${call}${groupOrder(node, scope)})` : `${call}) OVER (${windowOf(node, scope)})`;
  });
}

function groupOrder(node: AggregateNode, scope: Scope): string {
  if (node.kind === 'position' || node.kind === 'rank') {
    throw new TidemarkError(`${node.name} gives a value for each row, not for a group. Use it in withColumns().`);
  }
  return clause('ORDER BY', node.kind === 'sequence' ? scope.order : []);
}

function windowOf(node: AggregateNode, scope: Scope): string {
  const { window, ...outer } = scope;
  const partition = window?.partitionBy.map((key) => render(key, outer)) ?? [];
  const order = window?.orderBy.map((key) => `${render(key.by, outer)} ${direction(key)}`) ?? [];
  const over = (rest: string): string => clause('PARTITION BY', partition) + rest;
  if (node.kind === 'rank') {
    if (order.length === 0) throw new TidemarkError('a rank needs an order. Add .over({ orderBy: … }).');
    return over(clause('ORDER BY', order));
  }
  if (node.kind === 'summary' && !window?.rows) return over('');
  const { preceding = Infinity, following = Infinity } = window?.rows ?? {};
  const reach = (rows: number): string => (rows === Infinity ? 'UNBOUNDED' : String(rows));
  const between = ` ROWS BETWEEN ${reach(preceding)} PRECEDING AND ${reach(following)} FOLLOWING`;
  return over(clause('ORDER BY', [...order, ...scope.order]) + (node.kind === 'position' ? '' : between));
}
