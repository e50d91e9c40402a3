import { decodeText } from '../support/decode-text.js';

const NUMBER = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;
const NAME = /^[^\s=\p{Cc}]{1,200}(?=[\s=])/u;

export interface StatsFile {
  stats: [name: string, value: number][];
  /** What is wrong with the lines that were passed over. */
  problems: string[];
}

export function isStatName(name: unknown): boolean {
  return typeof name === 'string' && /^[^\p{Cc}]{1,200}$/u.test(name);
}

export function statNumber(text: string): number | undefined {
  return NUMBER.test(text) && Number.isFinite(Number(text)) ? Number(text) : undefined;
}

function parseLine(line: string): [string, number] | undefined {
  const name = NAME.exec(line)?.[0];
  const value = line.slice(name?.length).trim().replace(/^=/, '').trim();
  const number = statNumber(value);
  return name && number !== undefined ? [name, number] : undefined;
}

/** Reads lines of `name value` or `name=value`. Empty lines and those that start with `#` are passed over. */
export function parseStatsFile(content: Buffer): StatsFile {
  const text = decodeText(content);
  const file: StatsFile = { stats: [], problems: [] };
  for (const [at, raw] of text.split(/\r\n?|\n/).entries()) {
    const line = raw.trim();
    if (line === '' || line.startsWith('#')) continue;
    const stat = parseLine(line);
    if (stat) file.stats.push(stat);
    else
      file.problems.push(
        `line ${at + 1} is ${JSON.stringify(line.slice(0, 80))}; expected a name and a number, such as "rows 1200".`,
      );
  }
  return file;
}
