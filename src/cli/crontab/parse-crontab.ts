import { decodeText } from '../../support/decode-text.js';
import { TidemarkError } from '../../support/errors.js';
import { descriptionOf } from './description.js';
import { type Dialect, type Entry, type Finding, type Setting, tryLine } from './model.js';

const EXPORTED = /^export[ \t]+(\w+)=/;
const IGNORED_BY_CRON = "Debian's cron ignores such a file, so these jobs may not have been running.";

function linesOf(content: Uint8Array, { program }: Dialect, findings: Finding[]): string[] {
  const text = decodeText(content);
  if (text.includes('\0')) throw new TidemarkError('That is not a crontab: it is not text in UTF-8.');
  const lines = text.split(text.includes('\n') ? /\r?\n/ : '\r');
  if (program !== 'cron') return lines;
  if ([0xef, 0xff].includes(content[0] ?? 0))
    findings.push({ text: `The file starts with a byte order mark. ${IGNORED_BY_CRON}` });
  if (/\r(\n|$)/.test(text))
    findings.push({
      text: "Lines end in a carriage return, which is left out. Debian's cron takes it as part of a command.",
    });
  if (/^[ \t]*[^#\s]/.test(lines.at(-1) ?? ''))
    findings.push({ line: lines.length, text: `The file does not end with a newline. ${IGNORED_BY_CRON}` });
  return lines;
}

function requireUtf8(text: string): void {
  if (text.includes('\ufffd')) throw new TidemarkError('It is not in UTF-8. Convert the file, with iconv for example.');
}

/** The lines that are jobs, each with the variables that apply to it. Any line that cannot be read gets a finding. */
export function parseCrontab(content: Uint8Array, dialect: Dialect, findings: Finding[]): Entry[] {
  const entries: Entry[] = [];
  const settings = new Map<string, Setting>();
  let comments: string[] = [];
  for (const [at, written] of linesOf(content, dialect, findings).entries()) {
    const line = at + 1;
    const text = written.replace(/^[ \t]+/, '');
    if (text.startsWith('#')) {
      comments.push(text);
      continue;
    }
    const variable = dialect.variableOf(text) ?? EXPORTED.exec(text)?.[1];
    if (variable !== undefined) {
      const value = tryLine(findings, line, (note) => {
        requireUtf8(text);
        if (EXPORTED.test(text)) throw new TidemarkError('A crontab has no "export". Remove that word.');
        return dialect.readValue(text.slice(text.indexOf('=') + 1), note);
      });
      settings.set(variable, { line, value });
    } else if (text.trim() !== '') {
      tryLine(findings, line, (note) => {
        requireUtf8(text);
        // supercronic gives every job the last value of each variable, wherever that is set.
        const applying = dialect.program === 'cron' ? new Map(settings) : settings;
        entries.push({
          ...dialect.readTask(text, note),
          line,
          description: descriptionOf(comments),
          settings: applying,
        });
      });
    }
    comments = [];
  }
  return entries;
}
