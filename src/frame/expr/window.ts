import { TidemarkError } from '../../support/errors.js';
import { checkOptions, listOf, wholeNumber } from '../arguments.js';
import { keyNode, type Node, readsOtherRows, sortNode, type WindowNode } from './node.js';
import type { WindowOptions } from './types.js';

export function windowNode(of: Node, options: WindowOptions<string>): WindowNode {
  checkOptions('over()', options, ['partitionBy', 'orderBy', 'preceding', 'following']);
  if (!readsOtherRows(of))
    throw new TidemarkError('over() must follow an aggregate, such as sum(), or lag() or rank().');
  const { partitionBy = [], orderBy = [], preceding, following } = options;
  const reach = (rows = 0): number => (rows === Infinity ? rows : wholeNumber('over()', rows));
  const limited = (preceding ?? following) !== undefined;
  return {
    kind: 'window',
    of,
    partitionBy: listOf(partitionBy).map(keyNode),
    orderBy: listOf(orderBy).map(sortNode),
    rows: limited ? { preceding: reach(preceding), following: reach(following) } : undefined,
  };
}
