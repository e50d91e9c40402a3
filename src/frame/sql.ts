import { checkNames } from '../schema/column-names.js';
import { didYouMean } from '../schema/nearest-name.js';
import type { Untyped } from '../schema/row-types.js';
import { atPlace } from '../support/at-place.js';
import { TidemarkError } from '../support/errors.js';
import { getEngine } from './engine.js';
import { isSortKey, nodeOf } from './expr/node.js';
import { direction, render } from './expr/render.js';
import { Frame, isFrame, planOf } from './frame.js';
import { narrowSums } from './narrow-sums.js';
import { finish, type Query, queryOf } from './plan.js';
import { noteRowRead } from './row-reads.js';
import { sqlExcerpt } from './sql-excerpt.js';
import { planStep, stepNamed } from './step.js';

const QUOTED_OR_COMMENT = /\be'(?:[^'\\]|\\.)*'|'[^']*'|"[^"]*"|(\$\w*\$).*?\1|--[^\n]*|\/\*.*?\*\//gis;

/** A frame from a SELECT in DuckDB's dialect. A frame parameter is a table, `col(name)` a column, all else a value. */
export function sql<Row = Untyped>(text: TemplateStringsArray, ...parameters: unknown[]): Frame<Row> {
  const values = atPlace('sql', () => {
    checkTemplate(text);
    return parameters.map((each) => (isFrame(each) ? undefined : ` ${termOf(each)} `));
  });
  const fill = (inputs: Query[], ordered: boolean): string[] => {
    const tables = inputs.map((input) => `(${finish(input, ordered).sql})`);
    return values.map((value) => value ?? tables.shift() ?? '');
  };
  const step = stepNamed('sql', { excerpt: (inputs, line) => sqlExcerpt(text.raw, fill(inputs, false), line) });
  const plans = parameters.filter(isFrame).map((each) => planOf('sql', each));
  return new Frame(
    planStep(step, plans, async (inputs, ordered) => {
      // The line end closes a trailing comment.
      const select = `${String.raw(text, ...fill(inputs, ordered))
        .trimEnd()
        .replace(/;$/, '')}\n`;
      // Its columns come from the rows.
      if (text.raw.some((part) => /\bpivot/i.test(part))) noteRowRead();
      const columns = await (await getEngine()).describe(`(${select})`).catch((error) => withNearest(error, inputs));
      checkNames(columns.map(({ name }) => name));
      return narrowSums(queryOf({ sql: `SELECT * FROM (${select})`, columns }));
    }),
  );
}

/** The engine offers candidates for some missing columns only. */
export function withNearest(error: TidemarkError, inputs: Pick<Query, 'columns'>[]): never {
  const missing = error.missingColumn;
  if (!missing) throw error;
  if (missing.among.length === 0) missing.among = inputs.flatMap(({ columns }) => columns.map(({ name }) => name));
  error.message = `${error.message.replace(/!$/, '')}.${didYouMean(missing.name, missing.among)}`;
  throw error;
}

function termOf(parameter: unknown): string {
  if (!isSortKey(parameter)) return render(nodeOf(parameter), { order: [] });
  return `${render(parameter.by, { order: [] })} ${direction(parameter)}`;
}

function checkTemplate(text: TemplateStringsArray): void {
  if (!Array.isArray(text?.raw)) throw new TidemarkError('write it as a tagged template: sql`SELECT …`.');
  // There a value would close the quotes around it, and be read as SQL.
  const spans = text.raw.join('\0').match(QUOTED_OR_COMMENT) ?? [];
  if (spans.some((span) => span.includes('\0'))) {
    throw new TidemarkError(
      'a parameter stands inside quotes or a comment. Leave the quotes out: values bring their own.',
    );
  }
}
