import { z } from 'zod';
import { isSecret } from '../support/secret.js';
import { checkZone } from '../support/time-zone.js';
import { COMMAND_OPTIONS } from './command-shape.js';
import { exportsShape } from './exports/table.js';
import { name, schema, text } from './inputs/shapes.js';
import { INPUT_KINDS } from './inputs/table.js';
import type { JobManifest } from './manifest.js';
import { parseMemory } from './memory.js';
import { checkedText, duration } from './options.js';

// Prometheus, the alert rules and Tidemark's own metrics set these.
const TAKEN_LABELS = [
  'job',
  'job_name',
  'instance',
  'alertname',
  'severity',
  'stat',
  'input',
  'status',
  'stage',
  'quantile',
  'le',
  'pod',
  'alertstate',
];

const callable = z.custom((value) => typeof value === 'function', 'expected a function');
const key = z
  .string()
  .regex(/^[A-Za-z][\w-]{0,99}$/, 'a name starts with a letter and holds letters, digits, "_" and "-"');

const labelName = z
  .string()
  .regex(/^[A-Za-z]\w*$/, 'a label starts with a letter and holds letters, digits and "_"')
  .refine((label) => !TAKEN_LABELS.includes(label), `these labels are taken: ${TAKEN_LABELS.join(', ')}`);

const drift = z
  .strictObject({
    enabled: z.boolean(),
    sensitivity: z.enum(['low', 'normal', 'high']),
    watch: z.array(text),
    ignore: z.array(text),
    bounds: z.record(
      text,
      z
        .strictObject({ min: z.number().optional(), max: z.number().optional() })
        .refine(({ min, max }) => min === undefined || max === undefined || min <= max, 'min is above max'),
    ),
    block: z.boolean(),
  })
  .partial();

const param = z.looseObject({ type: text }, 'expected param.string(), .number(), .boolean(), .date() or .list()');

const common = z
  .strictObject({
    description: z.string(),
    schedule: text,
    timezone: checkedText(checkZone),
    after: z.preprocess((value) => (typeof value === 'string' ? [value] : value), z.array(name)),
    timeout: duration,
    killGrace: duration,
    grace: duration,
    maxAge: duration,
    retries: z.int().min(0).max(1000),
    retryDelay: duration,
    retryMaxDelay: duration,
    overlap: z.enum(['skip', 'queue']),
    catchUp: z.enum(['latest', 'all', 'none']),
    catchUpLimit: z.int().min(1).max(10_000),
    memoryLimit: checkedText(parseMemory),
    labels: z.record(labelName, text),
    environments: z.array(text),
    params: z.record(key, param),
    drift: z.preprocess((value) => (value === false ? {} : value), drift),
    canary: z.strictObject({ fixture: text, schedule: text }),
  })
  .partial()
  .extend({ name });

const declarers = Object.keys(INPUT_KINDS).map((kind) => `${kind}(…)`);
const input = z.discriminatedUnion(
  'kind',
  Object.values(INPUT_KINDS).map(({ shape }) => shape) as [z.ZodObject],
  `expected ${declarers.slice(0, -1).join(', ')} or ${declarers.at(-1)}`,
);

const outputOptions = z
  .strictObject({
    schema,
    mode: z.enum(['replace', 'append', 'upsert', 'overwrite-partitions']),
    key: z.array(text).min(1),
    orderBy: text,
    partitionBy: z.array(text).min(1),
    export: exportsShape,
    retention: duration,
  })
  .partial()
  .refine(({ mode, key }) => (mode === 'upsert') === (key !== undefined), 'mode "upsert" and key: [...] go together')
  .refine(({ mode, orderBy }) => mode === 'upsert' || !orderBy, 'orderBy is for mode "upsert"')
  .refine(
    ({ mode, partitionBy }) => mode !== 'overwrite-partitions' || partitionBy,
    'this mode needs partitionBy: [...]',
  );

const NO_OUTPUT = 'expected dataset(…); to write a file, give the dataset an export';
const output = z.object({ kind: z.literal('dataset', NO_OUTPUT), source: name, options: outputOptions }, NO_OUTPUT);

const NO_PING = "expected true, or { id: secret('NAME') }, since whoever knows an id can send pings";

const incremental = z.strictObject({ version: z.int().min(0) }, 'expected { version: 1 }').optional();
const inputs = z.record(key, input);
const program = common.extend({ produces: inputs.optional() });

/** What each kind of job may hold. */
export const JOB_SHAPES: Record<JobManifest['kind'], z.ZodType> = {
  data: common.extend({
    transform: callable,
    incremental,
    inputs: inputs.optional(),
    outputs: z.record(key, output),
  }),
  watch: common.extend({
    incremental,
    inputs: inputs.refine((all) => Object.keys(all).length > 0, 'there is nothing to watch'),
  }),
  ping: common
    .pick({
      name: true,
      description: true,
      schedule: true,
      timezone: true,
      timeout: true,
      grace: true,
      maxAge: true,
      labels: true,
      environments: true,
      drift: true,
    })
    .extend({ ping: z.union([z.literal(true), z.strictObject({ id: z.custom(isSecret) })], NO_PING) }),
  function: program.extend({ run: callable }),
  command: program.extend(COMMAND_OPTIONS).refine(({ command, shell }) => !shell || typeof command === 'string', {
    path: ['shell'],
    error: 'no shell reads a list. Write the command as one string',
  }),
};
