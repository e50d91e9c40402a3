import { createHash } from 'node:crypto';
import type { Draft } from './model.js';
import { moveSecrets } from './move-secrets.js';

/** Tells a line again in a later import, however its job has been edited or renamed. No secret goes into it. */
export interface Origin {
  line: string;
  /** The variables and the zone. */
  settings: string;
}

export interface ImportedJob extends Origin {
  file: string;
}

const COMMENT = /^\/\/ Imported from a crontab \(([\da-f]{8})-([\da-f]{4})\)/m;

const digest = (length: number, ...parts: unknown[]): string =>
  createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, length);

/** With the values of the secrets that it leaves out. */
export function originOf(draft: Draft, known: string[]): Origin & { secrets: string[] } {
  const secrets: string[] = [];
  const { schedule, command, stdin, env, timezone } = moveSecrets(
    { ...draft, command: draft.command.trimEnd() },
    '',
    known,
    (_, value) => {
      secrets.push(value);
      return 'SECRET';
    },
  );
  const line = digest(8, schedule, env.get('LOGNAME'), command, stdin);
  return { line, settings: digest(4, timezone, [...env].sort()), secrets };
}

export function originComment({ line, settings }: Origin): string {
  return `// Imported from a crontab (${line}-${settings}). This comment keeps its line from being imported twice.`;
}

export function originIn(code: string): Origin | undefined {
  const [, line, settings] = COMMENT.exec(code) ?? [];
  return line && settings ? { line, settings } : undefined;
}

/** The job that each line has already. A job stands for one line only, and first for one with its variables. */
export function earlierJobs(origins: Origin[], imported: ImportedJob[]): (ImportedJob | undefined)[] {
  const free = new Set(imported);
  const claim = (line: string, settings?: string): ImportedJob | undefined => {
    const job = [...free].find((each) => each.line === line && each.settings === (settings ?? each.settings));
    if (job) free.delete(job);
    return job;
  };
  const same = origins.map(({ line, settings }) => claim(line, settings));
  return origins.map(({ line }, at) => same[at] ?? claim(line));
}
