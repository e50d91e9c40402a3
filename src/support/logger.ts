import { createRequire } from 'node:module';
import { type Logger, pino } from 'pino';
import type { prettyFactory } from 'pino-pretty';
import { codeOf, found, UsageError } from './errors.js';
import { hideIn, hideInValue } from './hiding/hide.js';
import { LogSink } from './log-sink.js';
import { terminalText } from './terminal-text.js';

export type { Logger };

const LEVELS = ['debug', 'info', 'warn', 'error', 'silent'];

/**
 * Logs to standard error: for people on a terminal, as JSON lines anywhere else.
 * The level defaults to `TIDEMARK_LOG_LEVEL`, or `info`.
 */
export function createLogger(options: { level?: string } = {}): Logger {
  const level = options.level ?? (process.env.TIDEMARK_LOG_LEVEL || 'info');
  if (!LEVELS.includes(level)) {
    throw new UsageError(`TIDEMARK_LOG_LEVEL: there is no log level "${level}" ${found(LEVELS)}.`);
  }
  const format = process.stderr.isTTY ? terminalFormat() : terminalText;
  const sink = new LogSink((lines) => logger.warn({ lines }, 'Log lines were dropped while nobody read them'));
  const logger: Logger = pino(
    {
      level,
      base: null,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { err: describeError },
      hooks: {
        logMethod(args, write) {
          write.apply(this, hideIn(args, hideInValue));
        },
      },
    },
    { write: (line) => sink.write(format(line)) },
  );
  return logger;
}

function terminalFormat(): (line: string) => string {
  const pretty: { prettyFactory: typeof prettyFactory } = createRequire(import.meta.url)('pino-pretty');
  const format = pretty.prettyFactory({
    colorize: process.stderr.hasColors(),
    translateTime: 'SYS:HH:MM:ss',
    singleLine: true,
  });
  // Its own colours must stay, so the texts are made safe first.
  return (line) => format(JSON.parse(line, (_, value) => (typeof value === 'string' ? terminalText(value) : value)));
}

// pino's own serializer copies every property, and a driver's error can carry its connection settings.
function describeError(error: unknown): unknown {
  if (!(error instanceof Error)) return error;
  return hideIn({ type: error.name, message: error.message, code: codeOf(error), stack: error.stack });
}
