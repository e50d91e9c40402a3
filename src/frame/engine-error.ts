import { messageOf, TidemarkError } from '../support/errors.js';

const REMEDIES: [RegExp, string][] = [
  [/^Out of Memory/, "Raise the job's memory limit, or check that its scratch folder has room."],
  [/^Conversion Error: Type INT128/, "A sum of integers must fit an int64: cast('decimal(38,0)') before adding up."],
  [/^Conversion/, 'Filter such values out first, or use tryCast() to turn them into null.'],
  [
    /No function matches|Could not choose|Cannot compare|Cannot mix/,
    'Check the types of the columns, and cast() where they differ.',
  ],
  [/^Out of Range.*Overflow/, 'Cast to a wider type first.'],
];

const MISSING_COLUMN =
  /^Binder Error: (?:.* does not have a column named "(.*)"|(?:Referenced c|C)olumn "(.*?)".* (?:not found|does not exist))/;

/** The engine says everything in text. It is read here, and nowhere else, into these fields. */
export class EngineError extends TidemarkError {
  /** The engine's class of error, such as `Conversion`. */
  kind?: string;
  /** The line of the statement that the engine points to, from 1. */
  statementLine?: number;
  /** What it says without the values in it, and so the same for every row that fails alike. */
  pattern = '';
  /** The end of the message that advises a job's author. */
  remedy?: string;
}

/** The engine's message without its excerpt of generated SQL and its advice on settings that users cannot reach. */
export function engineError(error: unknown): EngineError {
  const message = messageOf(error);
  const [gist = ''] = message.split(/\n+(?:LINE \d+:|Possible solutions:|\s*Candidate functions:)/);
  const text = gist
    .replace(/^[\w ]+ Error: /, '')
    .replace(' You might need to add explicit type casts.', '')
    .trim();
  const remedy = REMEDIES.find(([pattern]) => pattern.test(message))?.[1];
  const said = remedy ? `${text.replace(/\.$/, '')}. ${remedy}` : text;
  return Object.assign(new EngineError(said, { cause: error }), {
    kind: /^([\w ]+?) Error: /.exec(message)?.[1],
    statementLine: Number(/\nLINE (\d+):/.exec(message)?.[1]) || undefined,
    pattern: (gist.split('\n')[0] ?? '').replace(/'.*'|".*"|['"].*|-?\b\d[\w.+-]*/g, '?'),
    missingColumn: missingColumnIn(gist),
    remedy,
  });
}

function missingColumnIn(gist: string): TidemarkError['missingColumn'] {
  const [, qualified, name = qualified] = MISSING_COLUMN.exec(gist) ?? [];
  const candidates = gist.split('Candidate bindings:')[1]?.matchAll(/"(?:\w+\.)?([^"]*)"/g) ?? [];
  return name === undefined ? undefined : { name, among: [...candidates].map(([, each = '']) => each) };
}
