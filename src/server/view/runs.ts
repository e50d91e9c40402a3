import { rulesOf } from '../../schedule/triggers.js';
import type { RunBrief } from '../../state/runs/read-runs.js';
import type { Run, RunStatus } from '../../state/runs/run.js';
import { isFailure, isHealthy } from '../../state/runs/run.js';
import { formatDuration } from '../../support/duration.js';
import { plural } from '../../support/plural.js';
import { clip, formatTime, relativeTime } from './format.js';
import { type Content, type Html, html } from './html.js';
import { NONE, runLink, status, type Tone } from './parts.js';
import { runPath } from './paths.js';
import { table } from './table.js';

const TONES: Record<RunStatus, Tone> = {
  queued: 'quiet',
  running: 'busy',
  succeeded: 'good',
  idle: 'quiet',
  failed: 'bad',
  timed_out: 'bad',
  interrupted: 'bad',
  cancelled: 'quiet',
  skipped: 'quiet',
};

function outcomeOf(run: Pick<Run, 'status' | 'drift'>): { tone: Tone; label: string } {
  if (run.status === 'succeeded' && run.drift.length > 0) return { tone: 'warn', label: 'drifted' };
  return { tone: TONES[run.status], label: run.status.replace('_', ' ') };
}

export function runStatus(run: Run): Html {
  const { tone, label } = outcomeOf(run);
  return status(tone, label);
}

export function durationOf({ startedAt, endedAt }: Run, now: number): string | undefined {
  return startedAt === null ? undefined : formatDuration(Math.max(0, (endedAt ?? now) - startedAt));
}

/** Takes the newest run first, and shows it last. Only that one is a tab stop: there are twenty to each job. */
export function runStrip(runs: RunBrief[]): Content {
  const marks = runs.map((run, at) => {
    const { tone, label } = outcomeOf(run);
    const sample = rulesOf(run).isMadeUp;
    const words = `${runName(run.runId, sample)}: ${label}, ${formatTime(run.startedAt ?? run.slot)}`;
    const link = html`href="${runPath(run.runId)}" title="${words}" tabindex="${at === 0 ? 0 : -1}"`;
    return html`<a class="${tone}${sample && ' sample'}" ${link}></a>`;
  });
  return marks.length > 0 && html`<span class="strip">${marks.reverse()}</span>`;
}

export function runName(runId: number, sample: boolean): string {
  return `${sample ? 'Sample run' : 'Run'} ${runId}`;
}

export function runsTable(runs: Run[], now: number): Html {
  return table(
    runs,
    [
      { head: 'Run', cell: (run) => runLink(run.runId) },
      { head: 'Status', cell: runStatus },
      { head: 'Trigger', cell: triggerOf },
      { head: 'Started', cell: (run) => startOf(run, now) },
      { head: 'Duration', cell: (run) => durationOf(run, now) ?? NONE, style: 'number wide' },
      { head: 'Result', cell: (run) => clip(resultOf(run), 200), style: 'fill' },
    ],
    'stacked',
  );
}

/** A run elsewhere may have told only of its end. */
function startOf({ status, startedAt, endedAt }: Run, now: number): Html {
  if (startedAt !== null) return relativeTime(startedAt, now);
  const hasRun = endedAt !== null && (isHealthy(status) || isFailure(status));
  return hasRun ? html`<span class="muted">ended</span> ${relativeTime(endedAt, now)}` : NONE;
}

export function triggerOf({ trigger, attempt }: Run): Html {
  if (rulesOf({ trigger }).isMadeUp) return html`<span class="tag">sample</span>`;
  return html`${trigger}${attempt > 1 && `, attempt ${attempt}`}`;
}

function resultOf({ status, error, drift, stats }: Run): string {
  if (error) return error.message.split('\n')[0] ?? '';
  if (drift[0]) return drift[0];
  if (status === 'idle') return 'Nothing new to read';
  return ['read', 'rejected', 'written']
    .flatMap((verb) => {
      const counts = Object.entries(stats).filter(([name]) => name.endsWith(`.records_${verb}`));
      const total = counts.reduce((sum, [, count]) => sum + count, 0);
      return counts.length === 0 || (verb === 'rejected' && total === 0) ? [] : `${plural(total, 'row')} ${verb}`;
    })
    .join(', ');
}
