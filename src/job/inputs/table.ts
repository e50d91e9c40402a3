import { parsePattern } from '../../datasets/pattern.js';
import type { Column } from '../../schema/spec.js';
import type { InputManifest } from '../manifest.js';
import type { Source } from '../sources.js';
import { datasetKind } from './dataset.js';
import { filesKind } from './files.js';
import type { InputKind } from './kind.js';
import { postgresKind } from './postgres.js';
import { sourceKind } from './source.js';
import { sqliteKind } from './sqlite.js';

/** Every kind of input, by the name of the function that declares it. */
export const INPUT_KINDS: { [Kind in Source['kind']]: InputKind<Extract<Source, { kind: Kind }>> } = {
  files: filesKind,
  dataset: datasetKind,
  sqlite: sqliteKind,
  postgres: postgresKind,
  source: sourceKind,
};

type Kinded = Pick<InputManifest, 'kind'>;

export function inputKind({ kind }: Kinded): InputKind<Source> {
  return INPUT_KINDS[kind];
}

export function readsFiles(input: Kinded): boolean {
  return inputKind(input).source === 'pattern';
}

export function readsDataset(input: Kinded): boolean {
  return inputKind(input).source === 'dataset';
}

/** The columns that the names of an input's files add. */
export function columnsFromNames(input: InputManifest): Column[] {
  return readsFiles(input) ? parsePattern(input.source).columns : [];
}
