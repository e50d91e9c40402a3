import { realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { parsePattern } from '../datasets/pattern.js';
import { partitionFileName, partitionPath } from '../formats/export/partition-path.js';
import { type ExportPlan, planExport } from '../formats/export-options.js';
import { isRemote, joinLocation, resolveLocation } from '../storage/location.js';
import { TidemarkError } from '../support/errors.js';
import { checkClaims } from './check-claims.js';
import { inputKind } from './inputs/table.js';
import type { InputManifest, JobManifest } from './manifest.js';

/** Between them they fit the parts that a pattern may have where a partition's value is. */
const SAMPLE_VALUES = ['1', '2026-01-01'];

interface Place extends ExportPlan {
  job: string;
  output: string;
  /** As the user wrote it. */
  path: string;
  location: string;
}

export interface CheckedExports {
  /** The exports of the job that another would overwrite, and those that the job would read back. */
  problemsOf(job: JobManifest): string[];
  /** The jobs whose exports set off a run of this one. */
  startersOf(job: JobManifest): string[];
}

/** Follows links as far as the path exists. */
function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return dirname(path) === path ? path : join(realPath(dirname(path)), basename(path));
  }
}

/** One spelling for each place. A path that is no location is left for a run to refuse. */
function placeOf(root: string, path: string): string {
  try {
    const location = resolveLocation(root, path);
    return isRemote(location) ? location : realPath(location);
  } catch (error) {
    if (error instanceof TidemarkError) return path;
    throw error;
  }
}

function placesOf({ name: job, outputs }: JobManifest, root: string): Place[] {
  return outputs.flatMap(({ name: output, exports, exportOptions }) =>
    exports.flatMap((path, at) => {
      const options = exportOptions?.[at];
      return options ? { ...planExport(path, options), job, output, path, location: placeOf(root, path) } : [];
    }),
  );
}

/** Exports to one location can be different tables of a database, or partitions in different formats. */
function overlap(a: Place, b: Place): boolean {
  if (a.format === 'sqlite' && b.format === 'sqlite')
    return a.table.toLowerCase() === b.table.toLowerCase() || (isRemote(a.location) && a.job !== b.job);
  return a.partitionBy.length === 0 || b.partitionBy.length === 0 || partitionFileName(a) === partitionFileName(b);
}

function filesOf(place: Place): string[] {
  const { location, partitionBy } = place;
  if (partitionBy.length === 0) return [location];
  const folderOf = (value: string): string => partitionPath(partitionBy, Array(partitionBy.length).fill(value));
  return SAMPLE_VALUES.map((value) => joinLocation(location, folderOf(value), partitionFileName(place)));
}

/** A database may hold a job's exports beside the tables that it reads. */
function queriedBy({ source, tables = [] }: InputManifest, places: Place[], root: string): Place[] {
  const database = placeOf(root, source);
  return places.filter(({ location, table }) => location === database && tables.includes(table.toLowerCase()));
}

function readBy(input: InputManifest, places: Place[], root: string): Place[] {
  const { source } = inputKind(input);
  if (source === 'file') return queriedBy(input, places, root);
  if (source !== 'pattern' || places.length === 0) return [];
  const { base, depth, matches } = parsePattern(input.source);
  const start = placeOf(root, base);
  const folder = start.endsWith('/') ? start : `${start}/`;
  const isRead = (file: string): boolean =>
    depth === 0 ? file === start : file.startsWith(folder) && matches(file.slice(folder.length));
  return places.filter((place) => filesOf(place).some(isRead));
}

export function checkExports(jobs: JobManifest[], root: string): CheckedExports {
  const places = jobs.flatMap((job) => placesOf(job, root));
  const clashingClaims = checkClaims(jobs, root);
  const describe = ({ output, path }: Place): string => `output "${output}" exports to ${path}`;
  const clashOf = (place: Place): string[] => {
    const other = places.find((each) => each !== place && each.location === place.location && overlap(each, place));
    // Within one job, the later of the two tells.
    if (!other || (other.job === place.job && places.indexOf(other) > places.indexOf(place))) return [];
    const whose = `output "${other.output}"${other.job === place.job ? '' : ` of job "${other.job}"`}`;
    const what = place.format === 'sqlite' && !isRemote(place.location) ? 'path or table' : 'path';
    return [`${describe(place)}, as ${whose} does, so one would overwrite the other. Give each its own ${what}.`];
  };
  return {
    problemsOf({ name, inputs }) {
      const own = places.filter(({ job }) => job === name);
      const loops = inputs.flatMap((input) =>
        readBy(input, own, root).map(
          (place) =>
            `${describe(place)}, which input "${input.name}" (${input.source}) would read back. ` +
            'Export elsewhere, or narrow the input; ctx.previous has the earlier rows.',
        ),
      );
      return [...own.flatMap(clashOf), ...clashingClaims(name), ...loops];
    },
    startersOf: ({ inputs }) =>
      inputs.flatMap((input) => (input.trigger ? readBy(input, places, root).map(({ job }) => job) : [])),
  };
}
