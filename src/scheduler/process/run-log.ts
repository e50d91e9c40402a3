import type { Clock } from '../../support/clock.js';
import { LONGEST_LINE, type LogLine, lastDrawn, parseLine, type RawLine } from './log-line.js';

export type { LogLine };

const HEAD_LINES = 5000;
const HEAD_CHARACTERS = 1_000_000;
const TAIL_LINES = 500;
const BATCH_MS = 100;

/**
 * A run's output as batches of lines. The head is passed on as it comes. After it only the latest lines are held,
 * so that a flood costs no memory and the error at its end is still there.
 */
export class RunLog {
  readonly #unfinished = { stdout: '', stderr: '' };
  #headLines = 0;
  #headCharacters = 0;
  #tail: RawLine[] = [];
  #dropped = 0;
  #batch: (RawLine | LogLine)[] = [];
  #timer: NodeJS.Timeout | undefined;
  #listener: ((lines: LogLine[]) => void) | undefined;

  constructor(private readonly clock: Clock) {}

  /** What the process wrote before its run began, while loading the job, comes first. */
  listen(listener: (lines: LogLine[]) => void): void {
    this.#listener = listener;
    this.#deliverSoon();
  }

  write(stream: RawLine['stream'], piece: string): void {
    const time = this.clock.now();
    const texts = (this.#unfinished[stream] + piece).split('\n');
    this.#unfinished[stream] = lastDrawn(texts.pop() ?? '').slice(0, 2 * LONGEST_LINE);
    let taken = 0;
    for (const text of texts) {
      if (this.#isHeadFull()) break;
      this.#addToHead({ time, stream, text });
      taken++;
    }
    const latest = texts.slice(Math.max(taken, texts.length - TAIL_LINES)).map((text) => ({ time, stream, text }));
    this.#dropped += Math.max(0, this.#tail.length + texts.length - taken - TAIL_LINES);
    this.#tail = [...this.#tail, ...latest].slice(-TAIL_LINES);
  }

  /** Delivers all that is held, unfinished lines included. */
  drain(): void {
    for (const stream of ['stdout', 'stderr'] as const) if (this.#unfinished[stream]) this.write(stream, '\n');
    if (this.#dropped > 0) this.#addNotice(`${this.#dropped} lines were dropped here.`);
    this.#dropped = 0;
    this.#batch.push(...this.#tail.splice(0));
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#deliver(this.#batch.length);
  }

  #isHeadFull(): boolean {
    return this.#headLines >= HEAD_LINES || this.#headCharacters >= HEAD_CHARACTERS;
  }

  #addToHead(line: RawLine): void {
    this.#batch.push(line);
    this.#headLines++;
    this.#headCharacters += line.text.length;
    if (this.#isHeadFull()) this.#addNotice(`The log is full. Its last ${TAIL_LINES} lines follow when the run ends.`);
    this.#deliverSoon();
  }

  /** The process tells of a secret on another channel than it prints on. One more turn of the event loop reads that. */
  #deliverSoon(): void {
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      const last = this.#batch.at(-1);
      setImmediate(() => this.#deliver(last ? this.#batch.indexOf(last) + 1 : 0));
    }, BATCH_MS);
  }

  #addNotice(message: string): void {
    this.#batch.push({ time: this.clock.now(), level: 'warn', source: 'log', message });
  }

  #deliver(count: number): void {
    if (!this.#listener || count === 0) return;
    this.#listener(this.#batch.splice(0, count).flatMap((line) => ('text' in line ? parseLine(line) : line)));
  }
}
