import { quoteName } from '../schema/quote.js';
import { resolvesWithin } from '../support/resolves-within.js';
import { type Engine, getEngine } from './engine.js';
import { EngineError } from './engine-error.js';
import type { Built, Query } from './plan.js';
import { blame } from './step.js';

const SEARCH_LIMIT_MS = 20_000;
const STEP_BY_STEP_MS = 1000;

/** No row causes these, so running the steps again would tell nothing. */
const NOT_FROM_ROWS = ['Out of Memory', 'IO', 'INTERRUPT', 'INTERNAL', 'FATAL'];

interface Fault {
  built: Built;
  place: string;
  statementLine?: number;
}

/**
 * A frame runs as one query, so an error in its rows names no step. This runs its steps again, from the last towards
 * the first, and blames the earliest that fails in the same way.
 */
export async function blameFailedStep(error: EngineError, query: Query, limitMs = SEARCH_LIMIT_MS): Promise<void> {
  if (!query.built) return;
  const search = new Search(await getEngine(), error, uncertain(query.built));
  if (!NOT_FROM_ROWS.includes(error.kind ?? '')) await search.run(query, limitMs);
  if (!search.fault) return;
  error.statementLine = search.fault.statementLine;
  blame(error, search.fault.built, search.fault.place);
}

function uncertain(built: Built): Fault {
  return { built, place: `${built.step.name} or a step before it` };
}

/** A query and those before it, back to an input or to a step that has several. */
function chainOf(query: Query): Query[] {
  const [input, other] = query.built?.inputs ?? [];
  return input && !other ? [query, ...chainOf(input)] : [query];
}

class Search {
  private isLate = false;
  private readonly started = performance.now();

  constructor(
    private readonly engine: Engine,
    private readonly error: EngineError,
    /** The earliest step so far that fails in the same way. None, if an input that is read in place does. */
    public fault: Fault | undefined,
  ) {}

  async run(query: Query, limitMs: number): Promise<void> {
    const searching = this.follow([query]);
    if (await resolvesWithin(searching, limitMs)) return;
    this.isLate = true;
    do this.engine.connection.interrupt();
    while (!(await resolvesWithin(searching, 100)));
  }

  /** Goes back from the first of these queries that fails in the same way, if any does. */
  private async follow(queries: Query[]): Promise<void> {
    for (const query of queries) {
      if (!(await this.suspect(query))) continue;
      const { built, sql } = await this.earliestIn(chainOf(query));
      const { fault } = this;
      if (!built || !fault) return;
      if (built.inputs.length > 1) await this.follow(built.inputs);
      if (this.fault !== fault || this.isLate) return;
      const { name, computes = [] } = built.step;
      const column = computes.length === 1 ? computes[0] : (await this.failingColumn(sql, computes))?.name;
      fault.place = column === undefined ? name : `${name}: "${column}"`;
      return;
    }
  }

  /**
   * The first of the chain is known to fail. Going step by step stops short of a like fault whose rows or
   * column the job has dropped by then. Halving is for data that leaves no time for that.
   */
  private async earliestIn(chain: Query[]): Promise<Query> {
    let [fails, passes] = [0, chain.length];
    while (passes - fails > 1) {
      const at = performance.now() - this.started < STEP_BY_STEP_MS ? fails + 1 : Math.floor((fails + passes) / 2);
      if (await this.suspect(chain[at] as Query)) fails = at;
      else passes = at;
    }
    return chain[fails] as Query;
  }

  /** Takes the query for the fault if it fails in the same way. */
  private async suspect({ built, sql, columns }: Query): Promise<boolean> {
    const any = await this.failure(sql, 'COLUMNS(*)');
    if (!any) return false;
    // A fault in a column that the job goes on to drop can hide the one that counts.
    const names = columns.map(({ name }) => name);
    const same = this.isAlike(any) ? any : (await this.failingColumn(sql, names))?.failure;
    if (same) this.fault = built && { ...uncertain(built), statementLine: same.statementLine };
    return same !== undefined;
  }

  private async failingColumn(
    sql: string,
    names: string[],
  ): Promise<{ name: string; failure: EngineError } | undefined> {
    for (const name of names) {
      const failure = await this.failure(sql, quoteName(name));
      if (failure && this.isAlike(failure)) return { name, failure };
    }
    return undefined;
  }

  /** Computes these columns for every row, and keeps nothing. */
  private async failure(sql: string, columns: string): Promise<EngineError | undefined> {
    if (this.isLate) return undefined;
    return this.engine.run(`SELECT max(hash(${columns})) FROM (${sql})`).then(
      () => undefined,
      (error) => (error instanceof EngineError ? error : undefined),
    );
  }

  private isAlike({ pattern }: EngineError): boolean {
    return pattern === this.error.pattern;
  }
}
