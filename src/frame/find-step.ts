import { quoteName } from '../schema/quote.js';
import { resolvesWithin } from '../support/resolves-within.js';
import { type Engine, getEngine } from './engine.js';
import { EngineError } from './engine-error.js';
import type { Built, Query } from './plan.js';
import { blame } from './step.js';

const SEARCH_LIMIT_MS = 20_000;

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
  const search = new Search(await getEngine(), error);
  if (!NOT_FROM_ROWS.includes(error.kind ?? '')) await search.run(query, limitMs);
  const { built, place, statementLine } = search.fault ?? uncertain(query.built);
  error.statementLine = statementLine;
  blame(error, built, place);
}

function uncertain(built: Built): Fault {
  return { built, place: `${built.step.name} or a step before it` };
}

class Search {
  /** The earliest step so far that fails in the same way. */
  fault: Fault | undefined;
  private isLate = false;

  constructor(
    private readonly engine: Engine,
    private readonly error: EngineError,
  ) {}

  async run(query: Query, limitMs: number): Promise<void> {
    const searching = this.visit(query);
    if (await resolvesWithin(searching, limitMs)) return;
    this.isLate = true;
    do this.engine.connection.interrupt();
    while (!(await resolvesWithin(searching, 100)));
  }

  /** Whether the query fails in the same way. */
  private async visit(query: Query): Promise<boolean> {
    const { built, sql, columns } = query;
    if (!built) return false;
    const any = await this.failure(sql, 'COLUMNS(*)');
    if (!any) return false;
    // A fault in a column that the job goes on to drop can hide the one that counts.
    const names = columns.map(({ name }) => name);
    const same = this.isAlike(any) ? any : (await this.failingColumn(sql, names))?.failure;
    if (!same) return false;

    this.fault = uncertain(built);
    for (const input of built.inputs) if (await this.visit(input)) return true;
    if (this.isLate) return true;
    const column = await this.failingColumn(sql, built.step.computes ?? []);
    const place = column ? `${built.step.name}: "${column.name}"` : built.step.name;
    this.fault = { built, place, statementLine: same.statementLine };
    return true;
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
