import type { RunDetails, RunError } from '../../run/protocol.js';
import { rulesOf } from '../../schedule/triggers.js';
import { isLogOpen } from '../../state/runs/logs.js';
import { getRun } from '../../state/runs/read-runs.js';
import { hasEnded, isFailure, type Run } from '../../state/runs/run.js';
import { runStatistics } from '../../state/statistics/history.js';
import { type RunDrift, runDrift } from '../../state/statistics/run-drift.js';
import { hide } from '../../support/hiding/hide.js';
import { type Viewer, WITHHELD } from '../access/viewer.js';
import type { ServerContext } from '../context.js';
import { absoluteTime, relativeTime } from '../view/format.js';
import { type Content, type Html, html } from '../view/html.js';
import type { Page } from '../view/layout.js';
import { action, card, facts, heading, jobLink, joined, notice, notices, remark } from '../view/parts.js';
import { runPath } from '../view/paths.js';
import { durationOf, runStatus, triggerOf } from '../view/runs.js';
import { inputsCard, rejectsCard, stagesCard, statisticsCard } from './run-details.js';
import { deliveryCards, driftDecision } from './run-drift.js';
import { runLog } from './run-log.js';

const MOST_DRIFT_LINES = 8;
const SAMPLE = 'This run never happened. It is made-up history that the development environment starts with.';

export async function runPage(
  { store, project }: ServerContext,
  viewer: Viewer,
  runId: number,
  wholeLog: boolean,
): Promise<Page> {
  const { db } = store;
  // Asked first: if the run ends meanwhile, the page refreshes once too often rather than once too seldom.
  const open = await isLogOpen(db, runId);
  const run = viewer.run(await getRun(db, runId));
  const { details } = run;
  const drift = await runDrift(db, runId);
  const log = viewer.seesDataOf(run.job)
    ? await runLog(db, runId, { open, whole: wholeLog })
    : card('Log', remark(WITHHELD));
  const title = html`<h1>Run ${runId}</h1>${runStatus(run)}`;
  const body = html`${heading(jobLink(run.job), title, '', runAction(run))}
    ${runNotices(run, details, drift)}
    ${drift && deliveryCards(drift)}
    ${runFacts(run, store.now())}
    ${!rulesOf(run).isMadeUp && log}
    ${await rejectsCard(project.datasetsRoot, viewer, run, details?.rejects ?? [])}
    <div class="columns">${inputsCard(details?.lineage ?? [])}${stagesCard(details?.stages ?? {})}</div>
    ${statisticsCard(run, viewer.statistics(run.job, await runStatistics(db, runId)), details?.deliveries)}`;
  return { title: `Run ${runId} of ${run.job}`, body, refreshMs: open ? 1000 : undefined };
}

function runAction({ runId, status, trigger, cancelling }: Run): Content {
  if (hasEnded(status))
    return (
      rulesOf({ trigger }).rerun &&
      !rulesOf({ trigger }).isMadeUp &&
      action(`${runPath(runId)}/rerun`, 'Rerun', 'primary')
    );
  return cancelling ? html`<span class="muted">Stopping…</span>` : action(`${runPath(runId)}/cancel`, 'Cancel');
}

function runNotices(run: Run, details: RunDetails | null, explained: RunDrift | undefined): Html {
  const { status, trigger, error, drift } = run;
  const notes = [...(details?.rebuild ? [`Rebuilt: ${details.rebuild}`] : []), ...(details?.notes ?? [])];
  const more = drift.length > MOST_DRIFT_LINES ? [`${drift.length - MOST_DRIFT_LINES} more drifted.`] : [];
  const blocked = explained?.blocked ? ['Drift blocked this run, so it published nothing and started no job.'] : [];
  return notices([
    rulesOf({ trigger }).isMadeUp && notice('quiet', 'Sample', paragraphs([SAMPLE])),
    error &&
      !explained?.blocked &&
      (isFailure(status) ? notice('bad', 'Error', errorText(error)) : notice('quiet', 'Reason', errorText(error))),
    drift.length > 0 &&
      notice(explained?.blocked ? 'bad' : 'warn', 'Drift', [
        paragraphs([...blocked, ...drift.slice(0, MOST_DRIFT_LINES), ...more]),
        explained && driftDecision(run, explained),
      ]),
    notes.length > 0 && notice('quiet', 'Notes', paragraphs(notes)),
  ]);
}

function paragraphs(texts: string[]): Html[] {
  return texts.map((text) => html`<p class="prose">${text}</p>`);
}

function errorText({ message, stack }: RunError): Content {
  return [paragraphs([message]), stack && html`<details><summary>Stack trace</summary><pre>${stack}</pre></details>`];
}

function runFacts(run: Run, now: number): Html {
  const settings = (values: object): Content =>
    joined(Object.entries(values).map(([name, value]) => html`<code>${name}=${hide(String(value))}</code>`));
  return facts({
    Trigger: html`${triggerOf(run)}${run.full && ', full rebuild'}`,
    Slot: absoluteTime(run.slot),
    'Not before': run.status === 'queued' && run.readyAt > now && relativeTime(run.readyAt, now),
    Started: run.startedAt !== null && absoluteTime(run.startedAt),
    Ended: run.startedAt === null && run.endedAt !== null && absoluteTime(run.endedAt),
    Duration: durationOf(run, now),
    Parameters: settings(run.params),
    'Inputs swapped': settings(run.inputs),
  });
}
