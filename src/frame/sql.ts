import { checkNames } from '../schema/column-names.js';
import type { Untyped } from '../schema/row-types.js';
import { atPlace } from '../support/at-place.js';
import { TidemarkError } from '../support/errors.js';
import { getEngine } from './engine.js';
import { nodeOf } from './expr/node.js';
import { render } from './expr/render.js';
import { Frame, isFrame, relationOf } from './frame.js';
import { narrowSums } from './narrow-sums.js';
import { queryOf } from './plan.js';

const QUOTED_OR_COMMENT = /\be'(?:[^'\\]|\\.)*'|'[^']*'|"[^"]*"|(\$\w*\$).*?\1|--[^\n]*|\/\*.*?\*\//gis;

/** A frame from a SELECT in DuckDB's dialect. A frame parameter is a table, `col(name)` a column, all else a value. */
export function sql<Row = Untyped>(text: TemplateStringsArray, ...parameters: unknown[]): Frame<Row> {
  const parts = atPlace('sql', () => {
    checkTemplate(text);
    return parameters.map((each) => (isFrame(each) ? each : render(nodeOf(each), { order: [] })));
  });
  return new Frame(async (ordered) => {
    const filled = await Promise.all(
      parts.map(async (part) => (isFrame(part) ? `(${(await relationOf(part, { ordered })).sql})` : ` ${part} `)),
    );
    // The line end closes a trailing comment.
    const select = `${String.raw(text, ...filled)
      .trimEnd()
      .replace(/;$/, '')}\n`;
    return atPlace('sql', async () => {
      const columns = await (await getEngine()).describe(`(${select})`);
      checkNames(columns.map(({ name }) => name));
      return narrowSums(queryOf({ sql: `SELECT * FROM (${select})`, columns }));
    });
  });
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
