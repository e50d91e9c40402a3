import { plural } from '../../support/plural.js';
import { printable } from '../table.js';
import type { Finding } from './model.js';
import type { Plan } from './plan-import.js';

/** Each text once, with all the lines that it is about. */
function grouped(findings: Finding[]): string[] {
  const groups = new Map<string, Set<number | undefined>>();
  const inOrder = findings.toSorted((a, b) => (a.line ?? Number.MAX_VALUE) - (b.line ?? Number.MAX_VALUE));
  for (const { line, text } of inOrder) groups.set(text, (groups.get(text) ?? new Set()).add(line));
  return [...groups].map(([text, lines]) => {
    const place = lines.has(undefined) ? '' : `line${lines.size > 1 ? 's' : ''} ${[...lines].join(', ')}: `;
    return `  ${place}${printable(text)}`;
  });
}

const section = (title: string, lines: string[]): string[] => (lines.length > 0 ? [[title, ...lines].join('\n')] : []);

export function report({ jobs, known, secrets, findings }: Plan, dryRun: boolean): string {
  const leftOut = new Set(findings.flatMap(({ line, leftOut }) => (leftOut ? [line] : [])));
  if (jobs.length + known.length + leftOut.size === 0) return 'The file has no line that runs a command.';
  const isDone = new Set<number | undefined>(known.map(({ line }) => line));
  // A note on a line that is left out may give the reason.
  const isReason = ({ line, leftOut: itself }: Finding): boolean => Boolean(itself) || leftOut.has(line);
  const notes = jobs.length > 0 ? findings.filter((each) => !isReason(each) && !isDone.has(each.line)) : [];
  const done = `${dryRun ? 'Would write' : 'Wrote'} ${plural(jobs.length, 'job')}`;
  const summary = `${done}${leftOut.size > 0 ? `, and ${dryRun ? 'leave' : 'left'} out ${plural(leftOut.size, 'line')}` : ''}.`;
  const next = [
    '  tidemark check',
    `  tidemark run ${jobs[0]?.file.replace(/^jobs\/|\.ts$/g, '')}`,
    '  Take the imported lines out of the crontab. While cron and "tidemark serve" both have a line, it runs twice.',
  ];
  return [
    ...section('Imported before:', grouped(known.map(({ line, file }) => ({ line, text: file })))),
    ...section(
      'Secrets for .env:',
      [...secrets.keys()].map((name) => `  ${name}`),
    ),
    ...section('Check these:', grouped(notes)),
    ...section('Left out:', grouped(findings.filter(isReason))),
    summary,
    ...section('Next:', dryRun || jobs.length === 0 ? [] : next),
  ].join('\n\n');
}
