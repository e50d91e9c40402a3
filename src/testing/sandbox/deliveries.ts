import { copyFile, mkdir, rm, utimes, writeFile } from 'node:fs/promises';
import { dirname, extname, join } from 'node:path';
import { z } from 'zod';
import { parsePattern } from '../../datasets/pattern.js';
import { writeParquet } from '../../formats/parquet.js';
import { readOptionsSchema } from '../../formats/read-options.js';
import { isFrame } from '../../frame/frame.js';
import { columnsFromNames, inputKind, readsFiles } from '../../job/inputs/table.js';
import { parseOptions } from '../../job/options.js';
import { type Input, swapSource } from '../../job/resolve-sources.js';
import type { SchemaSpec } from '../../schema/spec.js';
import { TidemarkError } from '../../support/errors.js';
import { type Rows, relationOfRows } from '../rows.js';
import { type FoundFile, findFiles } from './find-files.js';
import type { InputData, InputFiles } from './model.js';
import { relocate } from './relocate.js';

const inputFilesSchema = z
  .strictObject({
    file: z.union([z.string(), z.array(z.string())]).optional(),
    content: z.union([z.string(), z.instanceof(Uint8Array)]).optional(),
    as: z.string().optional(),
    options: readOptionsSchema.optional(),
  })
  .refine(({ file, content }) => (file === undefined) !== (content === undefined), 'give either file or content')
  .refine(({ content, as }) => content === undefined || as !== undefined, 'content needs a file name in "as"');

/** How an input is read once a test has delivered to it. */
type Redirect = Partial<Input> & { form: 'rows' | 'files' };

/**
 * Puts a test's data where a job's inputs find it. Rows become Parquet files, so that they are consumed,
 * remembered and rebuilt from exactly as real deliveries are.
 */
export class Deliveries {
  private readonly redirects = new Map<string, Redirect>();
  private delivered = 0;

  constructor(private readonly root: string) {}

  /** The input as the sandbox reads it. With no delivery and no `inPlace` location, it finds nothing. */
  inputFor(job: string, input: Input, inPlace?: string): Input {
    const key = `${job}/${input.name}`;
    const { form, ...redirect } = this.redirects.get(key) ?? {};
    if (!form && inputKind(input).source === 'label') return swapSource(input, inPlace ?? `given/${key}/**`);
    const source = hasPath(input) ? relocate(input.source) : input.source;
    return { ...input, source: form ? source : (inPlace ?? source), ...redirect };
  }

  has(job: string, input: Input): boolean {
    return this.redirects.has(`${job}/${input.name}`);
  }

  /** Relative paths start at `from`. */
  async deliver(job: string, input: Input, data: InputData, from: string): Promise<void> {
    const key = `${job}/${input.name}`;
    const earlier = this.redirects.get(key);
    const form = isFrame(data) || Array.isArray(data) ? 'rows' : 'files';
    if (earlier && earlier.form !== form && input.view !== 'snapshot') {
      throw new TidemarkError(`it was given ${earlier.form} before, so it cannot take ${form} now.`);
    }
    const folder = `given/${key}`;
    const redirect =
      form === 'rows'
        ? await this.deliverRows(input, data as Rows, folder)
        : await this.deliverFiles(input, typeof data === 'string' ? { file: data } : data, folder, from);
    this.redirects.set(key, { ...redirect, form });
  }

  private async deliverRows(input: Input, rows: Rows, folder: string): Promise<Partial<Input>> {
    const fromNames = columnsFromNames(input);
    const schema: SchemaSpec | undefined = input.schema && {
      ...input.schema,
      columns: [
        ...input.schema.columns,
        ...fromNames
          .filter(({ name }) => !input.schema?.columns.some((column) => column.name === name))
          .map((column) => ({ ...column, nullable: false })),
      ],
    };
    const relation = await relationOfRows(rows, schema?.columns ?? fromNames);
    if (input.view === 'snapshot') await rm(join(this.root, folder), { recursive: true, force: true });
    const name = `rows-${String(this.delivered + 1).padStart(6, '0')}.parquet`;
    await this.place(join(folder, name), (target) => writeParquet(relation, target));
    return { kind: 'files', source: `${folder}/*.parquet`, schema, readOptions: {} };
  }

  private async deliverFiles(input: Input, given: unknown, folder: string, from: string): Promise<Partial<Input>> {
    const { file = [], content, as, options }: InputFiles = parseOptions(inputFilesSchema, given, 'its files');
    const found = (await Promise.all([file].flat().map((each) => findFiles(from, each)))).flat();
    if (as !== undefined && found.length > 1)
      throw new TidemarkError(`"as" names one file, but ${found.length} match.`);
    const files = as === undefined ? found : [{ location: found[0]?.location ?? '', path: as }];
    const source = hasPath(input) ? patternFor(input, files) : `${folder}/**`;
    const isOwnFile = inputKind(input).source === 'file';
    const targets = files.map((each) => ({ ...each, target: targetOf(each, source, isOwnFile) }));
    const twice = targets.find(({ target }, at) => targets.findIndex((other) => other.target === target) < at);
    if (twice) throw new TidemarkError(`several files would be delivered as ${twice.target}.`);
    for (const { location, target } of targets) {
      await this.place(target, (path) => (content === undefined ? copyFile(location, path) : writeFile(path, content)));
    }
    return { kind: isOwnFile ? input.kind : 'files', source, readOptions: { ...input.readOptions, ...options } };
  }

  private async place(path: string, write: (target: string) => Promise<void>): Promise<void> {
    const target = join(this.root, path);
    await mkdir(dirname(target), { recursive: true });
    await rm(target, { force: true });
    await write(target);
    // Long settled, and never the same time twice, so that a replaced file is always seen to have changed.
    const time = ++this.delivered;
    await utimes(target, time, time);
  }
}

function hasPath(input: Input): boolean {
  return ['pattern', 'file'].includes(inputKind(input).source);
}

/** An input of one fixed path takes a file of any name, and of another format if its extension says so. */
function patternFor(input: Input, [first]: FoundFile[]): string {
  const source = relocate(input.source);
  const extension = extname(first?.path ?? '');
  const fixed = readsFiles(input) && parsePattern(source).depth === 0;
  return fixed && !source.endsWith(extension) ? source + extension : source;
}

/** Keeps as much of the file's own path as the pattern needs, since folders can hold `{name}` parts too. */
function targetOf({ location, path }: FoundFile, source: string, fixed: boolean): string {
  if (fixed) return source;
  const { base, depth, matches } = parsePattern(source);
  if (depth === 0) return base;
  const folders = location.endsWith(path) ? location.split('/') : [];
  const endings = folders.map((_, at) => folders.slice(-at - 1).join('/'));
  const match = [path, ...endings].find((each) => !each.split('/').includes('..') && matches(each));
  if (match !== undefined) return join(base, match);
  throw new TidemarkError(`the job would not read "${path}": it does not match ${source}. Rename it, or set "as".`);
}
