const ZONED_TYPE = String.raw`(?:timestamptz|timestamp\s+with\s+time\s+zone)`;
const WITH_OFFSET = String.raw`'\d{4}-\d\d-\d\d[T ][\d:.]+ ?[+-](?=[\d:]*[1-9])[\d:]+'`;
const UNTYPED = new RegExp(String.raw`(?<!${ZONED_TYPE}\s*)${WITH_OFFSET}(?!\s*(?:::|as)\s*${ZONED_TYPE})`, 'gi');

/** The engine ignores the offset of a text that it takes for a TIMESTAMP. Beside a text column, the query is right. */
export function droppedOffsets(query: string): string[] {
  return [...new Set(query.match(UNTYPED))].map(
    (text) => `beside a timestamp, the offset of ${text} is ignored. Write TIMESTAMPTZ ${text}.`,
  );
}
