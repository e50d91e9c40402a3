import type { JobManifest, ParamSpec } from '../../job/manifest.js';
import { isRunnable, type JobState } from '../../state/jobs/job-state.js';
import { type Content, type Html, html } from '../view/html.js';
import { action } from '../view/parts.js';
import { jobPath } from '../view/paths.js';

/** The name of a form field that holds a job's parameter starts with this. */
export const PARAM_FIELD = 'param.';

export function jobActions(job: JobState, drifted: boolean): Content {
  const path = jobPath(job.name);
  const pause = job.pausedAt === null ? action(`${path}/pause`, 'Pause') : action(`${path}/resume`, 'Resume');
  if (!isRunnable(job)) return pause;
  const runsHere = !job.manifest.runsElsewhere;
  return [
    runsHere && runForm(job.manifest),
    pause,
    runsHere && job.manifest.schedule !== undefined && backfillForm(job.manifest),
    drifted && action(`${path}/accept`, 'Accept as the new normal'),
  ];
}

function runForm(job: JobManifest): Html {
  const path = `${jobPath(job.name)}/runs`;
  const params = Object.values(job.params);
  const withValues = params.length > 0 && dropdown('Run with…', path, paramFields(job), 'Run');
  return html`${params.every((param) => param.default !== undefined) && action(path, 'Run now', 'primary')}${withValues}`;
}

function backfillForm(job: JobManifest): Html {
  const fields = html`<label>First slot (${job.timezone}) <input type="datetime-local" name="from" required></label>
    <label>Last slot (${job.timezone}) <input type="datetime-local" name="to" required></label>
    ${paramFields(job)}`;
  return dropdown('Backfill…', `${jobPath(job.name)}/backfill`, fields, 'Start backfill');
}

function dropdown(label: string, path: string, fields: Content, submit: string): Html {
  return html`<details name="action">
    <summary class="button">${label}</summary>
    <form class="card" method="post" action="${path}">${fields}<button class="primary">${submit}</button></form>
  </details>`;
}

function paramFields({ params }: JobManifest): Html[] {
  return Object.entries(params).map(
    ([name, param]) => html`<label>${name}
      <input name="${PARAM_FIELD}${name}" placeholder="${hint(param)}" ${param.default === undefined && html`required`}>
      ${param.description && html`<small class="muted">${param.description}</small>`}
    </label>`,
  );
}

function hint(param: ParamSpec): string {
  return param.default === undefined ? param.type : String(param.default);
}
