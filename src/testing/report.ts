import { AssertionError } from 'node:assert';

export function indent(lines: string[]): string[] {
  return lines.flatMap((line) => line.split('\n')).map((line) => `  ${line}`);
}

/** The lines under a heading, or nothing if there are none. */
export function section(heading: string, lines: string[]): string[] {
  return lines.length > 0 ? [`${heading}:`, ...indent(lines)] : [];
}

/** Fails the test, under any runner, if there are differences. */
export function assertNone(heading: string, differences: string[]): void {
  if (differences.length === 0) return;
  const error = new AssertionError({ message: section(heading, differences).join('\n') });
  // Runners would follow the message with an empty difference of their own.
  throw Object.assign(error, { showDiff: false });
}
