import { inspect } from 'node:util';
import type { Table } from 'apache-arrow';
import { columnNamed } from '../schema/column-names.js';
import { isPlainObject } from '../schema/quote.js';
import type { ColumnName, Untyped } from '../schema/row-types.js';
import type { Column } from '../schema/spec.js';
import { atPlace } from '../support/at-place.js';
import { TidemarkError } from '../support/errors.js';
import { checkCount, checkOptions, choice, listOf, wholeNumber } from './arguments.js';
import { getEngine } from './engine.js';
import { EngineError } from './engine-error.js';
import { dependsOnOrder, isExpr, nodeOf, sortNode } from './expr/node.js';
import type { OrderKey, Reads } from './expr/types.js';
import { blameFailedStep } from './find-step.js';
import type {
  Computed,
  Definitions,
  Joined,
  JoinOptions,
  KeysIn,
  NewNamesFor,
  Renamed,
  WithColumns,
  Without,
} from './frame-types.js';
import { finish, inputFor, numbered, type Plan, type Query, queryOf } from './plan.js';
import type { Relation } from './relation.js';
import { noteRowRead } from './row-reads.js';
import { planStep, stepNamed } from './step.js';
import { aggregate } from './steps/aggregate.js';
import { JOIN_KINDS, type JoinKind, type JoinSpec, join } from './steps/join.js';
import { drop, type Named, rename, select, withColumns } from './steps/project.js';
import { distinct, filter, limit, sort } from './steps/rows.js';
import { union } from './steps/union.js';

const PLAN: unique symbol = Symbol.for('tidemark.plan');

type Step<From, To> = (input: From) => To;

export interface Groups<Row, Key extends keyof Row> {
  agg<Defined extends Definitions<Row>>(results: Defined): Frame<Pick<Row, Key> & Computed<Row, Defined>>;
}

/** A table that is described but not yet computed. Each method returns a new frame. */
export class Frame<Row = Untyped> {
  /** For the compiler only. */
  declare readonly rowType: Row;
  readonly [PLAN]: Plan;

  constructor(plan: Plan) {
    this[PLAN] = plan;
  }

  /** Hands the frame to the first step, its result to the second, and so on. */
  pipe<A>(a: Step<Frame<Row>, A>): A;
  pipe<A, B>(a: Step<Frame<Row>, A>, b: Step<A, B>): B;
  pipe<A, B, C>(a: Step<Frame<Row>, A>, b: Step<A, B>, c: Step<B, C>): C;
  pipe<A, B, C, D>(a: Step<Frame<Row>, A>, b: Step<A, B>, c: Step<B, C>, d: Step<C, D>): D;
  pipe<A, B, C, D, E>(a: Step<Frame<Row>, A>, b: Step<A, B>, c: Step<B, C>, d: Step<C, D>, e: Step<D, E>): E;
  pipe(...steps: Step<Frame<Row>, Frame<Row>>[]): Frame<Row>;
  pipe(...steps: Step<Frame, Frame>[]): Frame {
    return steps.reduce<Frame>((input, step, at) => {
      const result = typeof step === 'function' ? step(input) : undefined;
      if (isFrame(result) || (result !== undefined && at === steps.length - 1)) return result;
      throw new TidemarkError(`pipe(): step ${at + 1} must be a function that returns a frame.`);
    }, this);
  }

  select<Name extends ColumnName<Row>>(...names: Name[]): Frame<Pick<Row, Name>> {
    return stepFrom('select()', this[PLAN], (input) => select(input, names));
  }

  drop<Name extends ColumnName<Row>>(...names: Name[]): Frame<Without<Row, Name>> {
    return stepFrom('drop()', this[PLAN], (input) => drop(input, names));
  }

  /** Takes `{ old: 'new' }`. */
  rename<const NewNames extends Record<keyof NewNames, string>>(
    newNames: NewNames & NewNamesFor<Row, NewNames>,
  ): Frame<Renamed<Row, NewNames>> {
    const entries = new Map(entriesOf('rename()', newNames).map(([name, newName]) => [name, String(newName)]));
    return stepFrom('rename()', this[PLAN], (input) => rename(input, entries));
  }

  /** Adds columns, or replaces those of the same name. Each expression sees the frame as it was before the call. */
  withColumns<Defined extends Definitions<Row>>(columns: Defined): Frame<WithColumns<Row, Defined>>;
  withColumns(...given: unknown[]): Frame {
    const added = namedNodes('withColumns()', given);
    const nodes = added.map(([, node]) => node);
    const plan: Plan = (ordered) => inputFor(this[PLAN], nodes, ordered);
    return stepFrom('withColumns()', plan, (input) => withColumns(input, added), added);
  }

  /** Keeps the rows for which the condition is true. */
  filter(condition: Reads<ColumnName<Row>>): Frame<Row>;
  filter(condition: unknown, ...more: unknown[]): Frame<Row> {
    if (!isExpr(condition)) {
      const hint = typeof condition === 'boolean' ? ' In place of ===, !== and !, write eq(), ne() and not().' : '';
      throw new TidemarkError(`filter(): expected an expression, such as col('amount').gt(0).${hint}`);
    }
    if (more.some(isExpr)) throw new TidemarkError('filter(): expected one condition. Combine several with and().');
    const node = nodeOf(condition);
    const plan: Plan = (ordered) => inputFor(this[PLAN], [node], ordered);
    return stepFrom('filter()', plan, (input) => filter(input, node));
  }

  /** The keys appear once. Another column whose name is taken gets the suffix `_right`. */
  join<Other, Key extends ColumnName<Row>, RightKey extends ColumnName<Other> = never, How extends JoinKind = 'inner'>(
    other: Frame<Other>,
    options: JoinOptions<Key, RightKey, How> & KeysIn<Other, Key>,
  ): Frame<Joined<Row, Without<Other, [RightKey] extends [never] ? Key : RightKey>, How>> {
    checkOptions('join()', options, ['on', 'rightOn', 'how', 'nullSafe']);
    const { on = [], rightOn = on, how = 'inner', nullSafe = false }: JoinOptions<string, string, JoinKind> = options;
    const [leftKeys, rightKeys] = [listOf(on), listOf(rightOn)];
    if (leftKeys.length === 0) throw new TidemarkError('join(): "on" must name the key columns. Or use crossJoin().');
    return joinFrames('join()', this, other, { how: choice('join()', how, JOIN_KINDS), leftKeys, rightKeys, nullSafe });
  }

  /** Pairs every row with every row of the other frame. */
  crossJoin<Other>(other: Frame<Other>): Frame<Joined<Row, Other, 'inner'>> {
    return joinFrames('crossJoin()', this, other, { how: 'inner', leftKeys: [], rightKeys: [], nullSafe: false });
  }

  /** Null is a key like any other. With no keys, all rows form one group, even if there are none. */
  groupBy<Key extends ColumnName<Row> = never>(...keys: Key[]): Groups<Row, Key> {
    const keyed = planStep(stepNamed('groupBy()'), [this[PLAN]], ([input]) => {
      for (const key of keys) columnNamed(input.columns, key);
      return input;
    });
    return {
      agg: (...given) => {
        const results = namedNodes('agg()', given);
        const inOrder = results.some(([, node]) => dependsOnOrder(node));
        const plan: Plan = () => (inOrder ? keyed(true).then(numbered) : keyed(false));
        return stepFrom('groupBy().agg()', plan, (input) => aggregate(input, keys, results), results);
      },
    };
  }

  /** Ascending with nulls last, unless a key says otherwise: `col('x').desc()`. Ties keep their order. */
  sort(...keys: OrderKey<ColumnName<Row>>[]): Frame<Row> {
    const nodes = keys.map(sortNode);
    const plan: Plan = () => this[PLAN](true).then(numbered);
    return stepFrom('sort()', plan, (input) => sort(input, nodes));
  }

  limit(rows: number, offset = 0): Frame<Row> {
    for (const number of [rows, offset]) wholeNumber('limit()', number);
    const plan: Plan = () => this[PLAN](true);
    return stepFrom('limit()', plan, (input) => limit(input, rows, offset));
  }

  /** Keeps the first row of each set of values in these columns, or in all columns. */
  distinct(...keys: ColumnName<Row>[]): Frame<Row> {
    const plan: Plan = (ordered) => this[PLAN](ordered || keys.length > 0);
    return stepFrom('distinct()', plan, (input, ordered) => distinct(input, keys, ordered));
  }

  /** Appends the rows of frames with the same columns, in any order of columns. Duplicates stay. */
  union(...others: Frame<Record<keyof Row, unknown>>[]): Frame<Row> {
    const plans = others.map((other) => planOf('union()', other));
    const step = stepNamed('union()');
    return new Frame(
      planStep(step, [this[PLAN], ...plans], ([first, ...rest], ordered) => union(first, rest, ordered)),
    );
  }

  async columns(): Promise<Column[]> {
    return (await relationOf(this)).columns.map(({ name, type }) => ({ name, type }));
  }

  async count(): Promise<number> {
    const engine = await getEngine();
    const [total] = await readFrame(this, {}, ({ sql }) => engine.rows(`SELECT count(*) AS n FROM (${sql})`));
    return Number(total?.n);
  }

  /** Every row as an object, so only for results that fit in memory. */
  async collect(): Promise<Row[]> {
    const engine = await getEngine();
    return readFrame(this, { ordered: true }, ({ sql }) => engine.rows<Row>(sql));
  }

  async toArrow(): Promise<Table> {
    // The one import against the grain. It is lazy, so frames load without the formats.
    // biome-ignore lint/style/noRestrictedImports: a method for users, which loads the Arrow writer only when called
    const { toArrowTable } = await import('../formats/arrow/to-arrow-table.js');
    return readFrame(this, { ordered: true }, toArrowTable);
  }
}

export function isFrame(value: unknown): value is Frame {
  return typeof value === 'object' && value !== null && PLAN in value;
}

export function frameOf<Row = Untyped>(relation: Relation): Frame<Row> {
  return new Frame(async () => queryOf(relation));
}

/** A frame whose source is prepared on first use, and never if the frame goes unused. */
export function deferredFrame<Row = Untyped>(prepare: () => Promise<Relation>): Frame<Row> {
  let prepared: Promise<Query> | undefined;
  return new Frame(() => {
    prepared ??= prepare().then(queryOf);
    return prepared;
  });
}

/** Compiles a frame. The rows come in any order unless the frame was sorted or `ordered` is set, which can cost a sort. */
export async function relationOf(frame: Frame, { ordered = false } = {}): Promise<Relation> {
  return finish(await frame[PLAN](ordered), ordered);
}

/** Compiles a frame and has its rows read. If the engine fails on them, the error names the step that is at fault. */
export async function readFrame<T>(
  frame: Frame,
  { ordered = false },
  read: (relation: Relation, query: Query) => Promise<T>,
): Promise<T> {
  const query = await frame[PLAN](ordered);
  noteRowRead();
  try {
    return await read(finish(query, ordered), query);
  } catch (error) {
    if (error instanceof EngineError && !error.lines) await blameFailedStep(error, query);
    throw error;
  }
}

export function planOf(place: string, frame: unknown): Plan {
  if (isFrame(frame)) return frame[PLAN];
  throw new TidemarkError(`${place}: expected a frame, found ${inspect(frame, { depth: 0 })}.`);
}

function stepFrom(
  name: string,
  plan: Plan,
  compile: (input: Query, ordered: boolean) => Query | Promise<Query>,
  computed: Named[] = [],
): Frame {
  const step = stepNamed(name, { computes: computed.map(([column]) => column) });
  return new Frame(planStep(step, [plan], ([input], ordered) => compile(input, ordered)));
}

function joinFrames(name: string, left: Frame, right: Frame, spec: JoinSpec): Frame {
  const plans: [Plan, Plan] = [left[PLAN], planOf(name, right)];
  return new Frame(planStep(stepNamed(name), plans, (inputs, ordered) => join(...inputs, spec, ordered)));
}

function entriesOf(place: string, byName: unknown): [string, unknown][] {
  if (isPlainObject(byName)) return Object.entries(byName);
  throw new TidemarkError(`${place}: expected an object whose keys are the names of columns.`);
}

function namedNodes(place: string, given: unknown[]): Named[] {
  const entries = entriesOf(place, given[0]);
  checkCount(place, given, 1);
  return entries.map(([name, value]) => [name, atPlace(`${place}: "${name}"`, () => nodeOf(value))]);
}
