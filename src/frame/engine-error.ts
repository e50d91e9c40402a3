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

/** The engine's message without its excerpt of generated SQL and its advice on settings that users cannot reach. */
export function engineError(error: unknown): TidemarkError {
  const message = messageOf(error);
  const [gist = ''] = message.split(/\n+(?:LINE \d+:|Possible solutions:|\s*Candidate functions:)/);
  const text = gist
    .replace(/^[\w ]+ Error: /, '')
    .replace(' You might need to add explicit type casts.', '')
    .trim();
  const remedy = REMEDIES.find(([pattern]) => pattern.test(message))?.[1];
  return new TidemarkError(remedy ? `${text.replace(/\.$/, '')}. ${remedy}` : text, { cause: error });
}
