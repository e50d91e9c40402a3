import assert from 'node:assert/strict';
import { renameSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { storeRuns } from '../data/stored-runs.mjs';
import { BENCH, cached } from '../support/places.mjs';
import { startNode } from '../support/processes.mjs';
import { Project } from '../support/project.mjs';
import { interleave, ratioRow } from '../support/samples.mjs';
import { parseSeries, request, serve } from '../support/serve.mjs';

const JOBS = 1000;
const RUNS = 1_000_000;
const SCRAPE_S = 20;

async function largeProject() {
  const project = new Project();
  for (let at = 0; at < JOBS; at++) project.addJob(`job-${at}`, "schedule: '@yearly', run: async () => {}");
  const state = join(project.root, '.tidemark');
  const stored = await cached('million-runs', async (path) => {
    await storeRuns(project.root, RUNS);
    renameSync(state, path);
  });
  symlinkSync(stored, state);
  return project.addJob('tick', "schedule: '* * * * * *', run: async () => {}");
}

async function compareScrapes(project, url) {
  const series = parseSeries((await request(`${url}/metrics`)).body);
  assert.ok(series.filter(({ name }) => name === 'job_run_stat_high').length >= JOBS);
  project.write('series.json', JSON.stringify(series));
  const fixed = await startNode([join(BENCH, 'baselines/prom-client.mjs'), 'series.json'], project.root, /http\S+\//);
  assert.equal(parseSeries((await request(fixed.match[0])).body).length, series.length);
  const [ours, theirs] = await interleave(31, [() => request(`${url}/metrics`), () => request(fixed.match[0])]);
  await fixed.stop();
  return ratioRow(`\`/metrics\`, ${series.length.toLocaleString('en')} series`, ours, theirs, 'prom-client', 2);
}

async function slotsUnderScraping(url) {
  const from = Math.ceil(Date.now() / 1000) * 1000;
  const until = from + SCRAPE_S * 1000;
  while (Date.now() < until) await request(`${url}/metrics`);
  await setTimeout(1000);
  const { items } = JSON.parse((await request(`${url}/api/v1/jobs/tick/runs?status=succeeded&limit=50`)).body);
  const kept = items.filter(({ slot }) => Date.parse(slot) >= from && Date.parse(slot) < until);
  const latest = Math.max(...kept.map(({ slot, startedAt }) => Date.parse(startedAt) - Date.parse(slot)));
  const found = `${SCRAPE_S - kept.length} of ${SCRAPE_S} missed; the latest started after ${latest} ms`;
  return { work: 'Slots under scraping without pause', found, target: 'none missed', met: kept.length === SCRAPE_S };
}

export default async function* metrics() {
  const project = await largeProject();
  const { url, stop } = await serve(project);
  const tick = (action) => request(`${url}/api/v1/jobs/tick/${action}`, { method: 'POST' });
  await tick('pause');
  yield compareScrapes(project, url);
  await tick('resume');
  yield slotsUnderScraping(url);
  await stop();
}
