import type { RunError } from './protocol.js';

const MOST_LINES = 10;
const LONGEST_LINE = 300;

/** The last lines of what a command wrote to standard error, which mostly say why it failed. */
export class ErrorTail {
  #lines: string[] = [];

  /** Takes a line whose secrets are hidden already, since a cut one could no longer be found. */
  add(line: string): void {
    const text = line.trimEnd();
    if (text === '') return;
    this.#lines = [...this.#lines, text.length > LONGEST_LINE ? `${text.slice(0, LONGEST_LINE)}…` : text].slice(
      -MOST_LINES,
    );
  }

  /** Lists show only a message's first line, so the last line goes there. */
  after(sentence: string): string {
    const last = this.#lines.at(-1);
    if (last === undefined) return sentence;
    const rest = this.#lines.length > 1 ? `\n\n${this.#lines.join('\n')}` : '';
    return `${sentence} It ended with: ${last.trim()}${rest}`;
  }

  /** Any error but that of a command's exit stays as it is. */
  quotedIn(error: RunError): RunError {
    return error.reason === 'exit' ? { ...error, message: this.after(error.message) } : error;
  }
}
