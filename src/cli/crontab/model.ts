import { TidemarkError } from '../../support/errors.js';

/** Says something of the line in hand: what changes, or what its owner may not expect. */
export type Note = (text: string) => void;

export interface Finding {
  /** Absent when it is about the whole file. */
  line?: number;
  text: string;
  /** The line gets no job. */
  leftOut?: boolean;
}

/** A variable as a line of the crontab set it. */
export interface Setting {
  line: number;
  /** Absent when the line cannot be read. */
  value?: string;
}

/** What a line says, without the lines around it. */
export interface Task {
  /** As Tidemark spells it. */
  schedule: string;
  user?: string;
  command: string;
  stdin?: string;
}

export interface Entry extends Task {
  line: number;
  description?: string;
  settings: Map<string, Setting>;
}

/** How one program reads a crontab. A function throws a TidemarkError for a line that it cannot read. */
export interface Dialect {
  program: 'cron' | 'supercronic';
  /** The variable that a line means to set, if it is no job. */
  variableOf(text: string): string | undefined;
  /** Takes what follows the first `=`. */
  readValue(text: string, note: Note): string;
  readTask(text: string, note: Note): Task;
}

/** The options of a job file. Until its secrets are moved out, all are plain text. */
export interface Draft<Secret = never> {
  description?: string;
  schedule: string;
  timezone: string;
  /** Set when it is not the user who imports. */
  otherUser?: string;
  command: string | Secret;
  shell: string;
  cwd?: string;
  env: Map<string, string | Secret>;
  stdin?: string | Secret;
  mailto?: string;
}

export function noteOn(findings: Finding[], line: number): Note {
  return (text) => findings.push({ line, text });
}

/** Gives what the work gives, or records why the line is left out. */
export function tryLine<Result>(findings: Finding[], line: number, work: (note: Note) => Result): Result | undefined {
  try {
    return work(noteOn(findings, line));
  } catch (error) {
    if (!(error instanceof TidemarkError)) throw error;
    findings.push({ line, text: error.message, leftOut: true });
    return undefined;
  }
}
