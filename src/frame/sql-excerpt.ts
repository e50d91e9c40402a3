const AROUND = 2;
const MOST_LINES = 8;
const MOST_CHARACTERS = 160;

/**
 * The lines of a `sql` template around one line of its statement, or its first lines. `filled` is the SQL of its
 * parameters, which is not shown: it is generated, and may hold secrets.
 */
export function sqlExcerpt(texts: readonly string[], filled: string[], statementLine?: number): string[] {
  // biome-ignore lint/suspicious/noTemplateCurlyInString: it stands for a parameter as the user wrote it
  const lines = texts.join('${…}').split('\n');
  const marked = statementLine && templateLines(texts, filled)[statementLine - 1];
  const written = lines.map((text, at) => ({ text: text.trimEnd(), at })).filter(({ text }) => text !== '');
  const shown = written.filter(({ at }, count) =>
    marked === undefined ? count < MOST_LINES : Math.abs(at - marked) <= AROUND,
  );
  const indent = Math.min(...shown.filter(({ at }) => at > 0).map(({ text }) => text.search(/\S/)));
  return shown.map(({ text, at }) => {
    const line = at > 0 ? text.slice(indent) : text;
    return `${at === marked ? '>' : '|'} ${line.length > MOST_CHARACTERS ? `${line.slice(0, MOST_CHARACTERS)}…` : line}`;
  });
}

/** For each line of the statement, the line of the template that it comes from. */
function templateLines(texts: readonly string[], filled: string[]): number[] {
  const lines = [0];
  let line = 0;
  texts.forEach((text, at) => {
    for (const _ of text.matchAll(/\n/g)) lines.push(++line);
    for (const _ of filled[at]?.matchAll(/\n/g) ?? []) lines.push(line);
  });
  return lines;
}
