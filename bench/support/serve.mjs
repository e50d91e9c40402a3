import assert from 'node:assert/strict';
import { CLI } from './places.mjs';
import { startNode } from './processes.mjs';

export async function serve(project, nodeFlags = []) {
  const args = [...nodeFlags, CLI, 'serve', '--port', '0'];
  const { pid, match, stop } = await startNode(args, project.root, /(http:\/\/[\d.]+:\d+)\D/);
  return { pid, url: match[1], stop };
}

export async function request(url, options) {
  const began = performance.now();
  const response = await fetch(url, options);
  const body = Buffer.from(await response.arrayBuffer());
  const ms = performance.now() - began;
  assert.ok(response.ok, `${url} answered ${response.status}`);
  return { ms, body };
}

/** The samples in Prometheus's text format. No label of the benchmarks' holds a quote. */
export function parseSeries(text) {
  return [...String(text).matchAll(/^(\w+)(?:\{(.*)\})? (\S+)$/gm)].map(([, name, labels = '', value]) => ({
    name,
    labels: Object.fromEntries([...labels.matchAll(/(\w+)="([^"]*)"/g)].map((match) => match.slice(1))),
    value: Number(value),
  }));
}
