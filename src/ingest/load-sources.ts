import type { LoadRequest } from '../formats/loaded-file.js';
import { looseName } from '../formats/match-names.js';
import { getEngine } from '../frame/engine.js';
import { becomesText } from '../schema/common-type.js';
import type { Column, ColumnType } from '../schema/spec.js';
import { type LoadedSource, loadSource } from './load-source.js';
import { PartList } from './part-list.js';
import type { IngestSource } from './source.js';

interface Loaded {
  loaded: LoadedSource[];
  parts: PartList;
}

/**
 * Loads every source. With no schema, one file may show that a column is text which another has read as numbers.
 * The files are then read again, since the number 1.1 cannot give back the text `1.10`.
 */
export async function loadSources(
  sources: IngestSource[],
  request: LoadRequest,
  textColumns: string[],
): Promise<Loaded> {
  const settled = new Map<string, ColumnType>(textColumns.map((name) => [looseName(name), 'string']));
  const first = await loadEach(sources, { ...request, settled });
  if (request.declared || sources.length < 2) return first;
  const respelled = await first.parts.use(async ({ columns }) => respelledColumns(columns, first.loaded));
  if (respelled.length === 0) return first;

  const engine = await getEngine();
  for (const table of first.parts.tables()) await engine.run(`DROP TABLE ${table}`);
  for (const { name, type } of respelled) settled.set(looseName(name), type);
  const { loaded, parts } = await loadEach(sources, { ...request, settled });
  // Drift compares what each file showed by itself.
  for (const [at, source] of loaded.entries()) source.layout = first.loaded[at]?.layout ?? source.layout;
  return { loaded, parts };
}

async function loadEach(sources: IngestSource[], request: LoadRequest): Promise<Loaded> {
  const loaded: LoadedSource[] = [];
  const parts = new PartList();
  for (const [index, source] of sources.entries()) {
    const next = await loadSource(source, index, request);
    loaded.push(next);
    await parts.add(next);
  }
  return { loaded, parts };
}

function respelledColumns(united: Column[], sources: LoadedSource[]): Column[] {
  const byName = new Map(united.map((column) => [looseName(column.name), column]));
  const respelled = new Set<Column>();
  for (const { name, type } of sources.flatMap(({ layout }) => layout)) {
    const column = byName.get(looseName(name));
    if (column && type && becomesText(type, column.type)) respelled.add(column);
  }
  return [...respelled];
}
