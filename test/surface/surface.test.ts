import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as tidemark from 'tidemark';
import * as testing from 'tidemark/testing';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { buildProgram } from '../../src/cli/program.js';
import { JOB_SHAPES } from '../../src/job/job-shape.js';
import { CONFIG_SHAPE } from '../../src/job/read-config.js';
import { installRoot } from '../../src/support/install.js';
import { openTestServer } from '../support/server.js';

const read = (...path) => readFileSync(join(installRoot, ...path), 'utf8');
const captured = (text, pattern) => [...text.matchAll(pattern)].map(([, name]) => name);
const inFolder = (folder) =>
  readdirSync(join(installRoot, folder), { recursive: true })
    .filter((name) => /\.(ts|yml)$/.test(name))
    .map((name) => read(folder, name))
    .join('\n');

function methodsOf(value) {
  const names = [value, Object.getPrototypeOf(value)].flatMap((each) =>
    each === Object.prototype ? [] : Object.getOwnPropertyNames(each),
  );
  return names.filter(
    (name) => name !== 'constructor' && (typeof value[name] === 'function' || ['str', 'dt'].includes(name)),
  );
}

function library() {
  const { col, frame, param, schema, t, when } = tidemark;
  const typesIn = (file) => read('src', file).match(/(?<=type )\w+|(?<=export type \{[^}]*)\b\w+/g);
  const classes = {
    t,
    param,
    Field: t.string(),
    Schema: schema({ a: t.string() }),
    Frame: frame([{ a: 1 }]),
    Expr: col('a'),
    'Expr.str': col('a').str,
    'Expr.dt': col('a').dt,
    When: when(col('a'), 1),
  };
  return [
    ...[...Object.keys(tidemark), ...typesIn('index.ts'), ...typesIn('frame/index.ts')].map(
      (name) => `export tidemark ${name}`,
    ),
    ...[...Object.keys(testing), ...typesIn('testing/index.ts')].map((name) => `export tidemark/testing ${name}`),
    ...Object.entries(classes).flatMap(([owner, value]) => methodsOf(value).map((name) => `method ${owner}.${name}`)),
  ];
}

function keysOf(node, path) {
  const below = [node.additionalProperties, node.items].flatMap((each) =>
    each?.properties || each?.oneOf ? keysOf(each, `${path}.*`) : [],
  );
  const own = Object.entries(node.properties ?? {}).flatMap(([name, each]) => [
    `${path}.${name}`,
    ...(['environments', 'produces'].includes(name) ? [] : keysOf(each, `${path}.${name}`)),
  ]);
  return [...own, ...below, ...(node.oneOf ?? []).flatMap((each) => keysOf(each, path))];
}

function options() {
  const shapes = [...Object.values(JOB_SHAPES).map((shape) => ['job', shape]), ['config', CONFIG_SHAPE]];
  return shapes.flatMap(([name, shape]) => keysOf(z.toJSONSchema(shape, { unrepresentable: 'any' }), `option ${name}`));
}

function flagsOf(command, path) {
  const own = [
    ...command.registeredArguments.map((each) => (each.required ? `<${each.name()}>` : `[${each.name()}]`)),
  ].join(' ');
  const flags = command.options.map((option) => `flag ${path} ${option.long}`);
  return [
    `command ${path} ${own}`.trim(),
    ...flags,
    ...command.commands.flatMap((each) => flagsOf(each, `${path} ${each.name()}`)),
  ];
}

async function routes() {
  const { app, get } = await openTestServer();
  const { paths } = (await get('/api/v1/openapi.json')).json();
  const api = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
  );
  const others = [
    '/',
    '/metrics',
    '/healthcheck',
    '/jobs/:job',
    '/runs/:runId',
    '/datasets/:dataset',
    '/ping/*',
    '/runbook',
  ].filter((url) => app.hasRoute({ method: 'GET', url }));
  return [...api, ...others.map((url) => `GET ${url}`)].map((route) => `route ${route}`);
}

it('is what surface.txt lists: add lines for what is new, and never change or remove one', async () => {
  const surface = [
    ...library(),
    ...options(),
    ...flagsOf(await buildProgram([]), 'tidemark'),
    ...(await routes()),
    ...captured(inFolder('src'), /\b(TIDEMARK_[A-Z_\d]*[A-Z])\b/g).map((name) => `variable ${name}`),
    ...captured(inFolder('src/metrics'), /'((?:job|http|tidemark)_\w+)'/g).map((name) => `metric ${name}`),
    ...captured(inFolder('prometheus/rules'), /alert: (\w+)/g).map((name) => `alert ${name}`),
  ];
  expect([...new Set(surface)].sort()).toEqual(read('test/surface/surface.txt').trimEnd().split('\n'));
});
