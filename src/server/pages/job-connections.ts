import { readsDataset } from '../../job/inputs/table.js';
import type { InputManifest, JobManifest } from '../../job/manifest.js';
import type { JobHealth } from '../../state/jobs/job-health.js';
import type { JobState } from '../../state/jobs/job-state.js';
import { neighbours } from '../data/neighbours.js';
import { breakable } from '../view/format.js';
import { healthTone } from '../view/health.js';
import { type Content, html } from '../view/html.js';
import { card, datasetLink, jobLink, status } from '../view/parts.js';

type Connection = [role: string, what: Content, detail: Content];

/** `written` names the datasets that have a version, and so a page. */
export function jobConnections(
  job: JobState,
  all: JobState[],
  written: Set<string>,
  healthOf: (job: JobState) => JobHealth,
): Content {
  const { upstream, downstream } = neighbours(job, all);
  const canaries = all.filter((other) => other.manifest?.canaryOf === job.name);
  const other =
    (role: string) =>
    (each: JobState): Connection => {
      const health = healthOf(each);
      return [role, jobLink(each.name), status(healthTone(health), health.status)];
    };
  const { inputs, outputs } = dataConnections(job.manifest, written);
  const before = [...inputs, ...upstream.map(other('Job'))];
  const after = [...outputs, ...downstream.map(other('Job'))];
  const sides = [side('Upstream', before), side('Downstream', after), side('Canary', canaries.map(other('Job')))];
  return html`<div class="columns">${sides}</div>`;
}

function dataConnections(
  manifest: JobManifest | null,
  written: Set<string>,
): Record<'inputs' | 'outputs', Connection[]> {
  const dataset = (name: string): Content => (written.has(name) ? datasetLink(name) : name);
  const { inputs = [], outputs = [] } = manifest ?? {};
  const ofInput = (input: InputManifest): Connection => [
    input.produced ? 'Produces' : 'Input',
    readsDataset(input) ? dataset(input.source) : html`<code>${breakable(input.source)}</code>`,
    input.name,
  ];
  return {
    inputs: inputs.filter(({ produced }) => !produced).map(ofInput),
    outputs: [
      ...inputs.filter(({ produced }) => produced).map(ofInput),
      ...outputs.map((output): Connection => ['Output', dataset(output.dataset), output.mode]),
    ],
  };
}

function side(title: string, rows: Connection[]): Content {
  const items = rows.map(
    ([role, what, detail]) =>
      html`<li><span class="muted">${role}</span><span>${what}</span><span class="muted">${detail}</span></li>`,
  );
  return rows.length > 0 && card(title, html`<ul class="connections">${items}</ul>`);
}
