import { join } from 'node:path';

import { type FilePattern, parsePattern } from '../../datasets/pattern.js';
import type { Project, TestDataSource } from '../../job/project.js';
import { resolveLocation } from '../../storage/location.js';
import type { ListedFile } from '../../storage/model.js';
import { storageFor } from '../../storage/storage.js';
import { atPlace } from '../../support/at-place.js';
import { found, NotFoundError, TidemarkError } from '../../support/errors.js';

export interface TestData extends TestDataSource {
  name: string;
  pattern: FilePattern;
  /** The location that the pattern starts at. */
  base: string;
  /** A location. */
  target: string;
}

export interface DatedFile extends ListedFile {
  /** `YYYY-MM-DD`. */
  date: string;
}

export function testDataOf(project: Project, name: string, target?: string): TestData {
  const declared = Object.hasOwn(project.testData, name) && project.testData[name];
  if (!declared) {
    const names = found(Object.keys(project.testData));
    throw new NotFoundError(`There is no test data "${name}" ${names}. Declare it under testData in the config file.`);
  }
  return atPlace(`testData.${name}`, () => {
    const pattern = parsePattern(declared.source);
    if (!pattern.columns.some(isDate) && !pattern.columns.some((column) => column.name === 'year')) {
      throw new TidemarkError(
        `"${declared.source}" holds no date. Mark it as {date:YYYY-MM-DD}, or as {year:int}/{month:int}/{day:int}.`,
      );
    }
    const folder = target ?? declared.target ?? join(project.stateDir, 'test-data', name);
    const [base, resolved] = [resolveLocation(project.root, pattern.base), resolveLocation(project.root, folder)];
    return { ...declared, name, pattern, base, target: resolved };
  });
}

/** The files that match the pattern below a folder, by date. A name whose date does not exist matches nothing. */
export async function datedFiles({ pattern }: TestData, folder: string): Promise<DatedFile[]> {
  const files = await (await storageFor(folder)).list(folder, { depth: pattern.depth });
  const dated = files.flatMap((file) => {
    const date = pattern.matches(file.path) ? dateOf(pattern, file.path) : undefined;
    return date ? { ...file, date } : [];
  });
  return dated.sort((a, b) => a.date.localeCompare(b.date));
}

export function isDay(text: string): boolean {
  return new Date(`${text}T00:00:00Z`).toJSON()?.slice(0, 10) === text;
}

/** Days in order as `2026-03-01 to 2026-03-04, 2026-03-06`, so that a gap shows. */
export function describeDates(dates: string[]): string {
  const spans: string[][] = [];
  for (const date of new Set(dates)) {
    const span = spans.at(-1);
    if (span && Date.parse(date) - Date.parse(span.at(-1) ?? '') === 86_400_000) span[1] = date;
    else spans.push([date]);
  }
  return spans.map((span) => span.join(' to ')).join(', ') || 'none';
}

function isDate({ type }: { type: string }): boolean {
  return type === 'date' || type === 'timestamp';
}

function dateOf(pattern: FilePattern, path: string): string | undefined {
  try {
    const values = pattern.valuesOf(path);
    const part = (name: string): string => (values.find((each) => each.name === name)?.value ?? '1').padStart(2, '0');
    const date = values.find(isDate)?.value?.slice(0, 10) ?? `${part('year')}-${part('month')}-${part('day')}`;
    return isDay(date) ? date : undefined;
  } catch {
    return undefined;
  }
}
