import { columnNamed } from '../../schema/column-names.js';
import { quoteName } from '../../schema/quote.js';
import type { Column } from '../../schema/spec.js';
import { TidemarkError } from '../../support/errors.js';
import type { AggregateNode, Node, SortNode, WindowNode } from './node.js';

export interface Scope {
  /** Absent in `sql`, where only the engine knows them. */
  columns?: Column[];
  /** The terms of an ORDER BY that gives the frame's own order. */
  order: string[];
  /** Set inside `agg()`: the columns that may stand outside an aggregate. */
  groupKeys?: string[];
  window?: WindowNode;
}

export function render(node: Node, scope: Scope): string {
  switch (node.kind) {
    case 'value':
      return node.sql;
    case 'column':
      return renderColumn(node.name, scope);
    case 'call':
    case 'lookup':
      return `(${node.template(...node.args.map((arg) => render(arg, scope)))})`;
    case 'window':
      if (scope.groupKeys) throw new TidemarkError('over() cannot be used here. Use it in withColumns() first.');
      return render(node.of, { ...scope, window: node });
    default:
      return scope.groupKeys ? renderGrouped(node, scope) : renderWindowed(node, scope);
  }
}

export function direction({ descending, nullsFirst }: SortNode): string {
  return `${descending ? 'DESC' : 'ASC'} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`;
}

/** A clause such as ` ORDER BY a, b`, or nothing if there are no terms. */
export function clause(keywords: string, terms: string[]): string {
  return terms.length > 0 ? ` ${keywords} ${terms.join(', ')}` : '';
}

function renderColumn(name: string, { columns, groupKeys }: Scope): string {
  if (columns) columnNamed(columns, name);
  if (groupKeys && !groupKeys.includes(name)) {
    throw new TidemarkError(`a group has many values of "${name}". Aggregate them, with sum() or first() for example.`);
  }
  return quoteName(name);
}

function renderArguments(node: AggregateNode, { columns, order }: Scope): string {
  return (node.distinct ? 'DISTINCT ' : '') + node.args.map((arg) => render(arg, { columns, order })).join(', ');
}

function renderGrouped(node: AggregateNode, scope: Scope): string {
  if (node.kind === 'position' || node.kind === 'rank') {
    throw new TidemarkError(`${node.name} gives a value for each row, not for a group. Use it in withColumns().`);
  }
  return `${node.name}(${renderArguments(node, scope)}${clause('ORDER BY', node.kind === 'sequence' ? scope.order : [])})`;
}

function renderWindowed(node: AggregateNode, scope: Scope): string {
  const { window, ...outer } = scope;
  const partition = window?.partitionBy.map((key) => render(key, outer)) ?? [];
  const order = window?.orderBy.map((key) => `${render(key.by, outer)} ${direction(key)}`) ?? [];
  const call = `${node.name}(${renderArguments(node, outer)})`;
  const over = (rest: string): string => `${call} OVER (${clause('PARTITION BY', partition)}${rest})`;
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
