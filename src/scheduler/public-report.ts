import { type JobManifest, sourcesOf } from '../job/manifest.js';
import type { RunDetails, RunReport } from '../run/protocol.js';
import { hideIn, hideInName, hideInValue } from '../support/hiding/hide.js';
import type { Stop } from './stops.js';

/** How a run ended, with no secret in what people read. What later runs rely on, such as file names, stays. */
export function publicReport(ending: RunReport | Stop, manifest: JobManifest): RunReport | Stop {
  const told = ending.error ? { ...ending, error: hideIn(ending.error) } : ending;
  if (!('stats' in told)) return told;
  return { ...told, stats: publicStats(told, manifest), details: publicDetails(told.details) };
}

function publicDetails(details: RunDetails): RunDetails {
  for (const column of Object.values(details.profiles).flatMap(({ columns }) => Object.values(columns))) {
    column.categories &&= [...new Set(column.categories.map(hideInValue))];
  }
  return { ...details, rebuild: hideIn(details.rebuild), notes: hideIn(details.notes) };
}

/** The names of inputs, outputs and columns stay, and so does one that the drift settings would no longer match. */
function publicStats({ stats, details }: RunReport, manifest: JobManifest): RunReport['stats'] {
  const { watch = [], ignore, bounds } = manifest.drift;
  if ([...watch, ...ignore, ...Object.keys(bounds)].some((name) => hideInName(name) !== name)) return stats;
  const publicName = (name: string): string => {
    const source = sourcesOf(manifest).find((each) => name.startsWith(`${each}.`));
    if (!source) return hideInName(name);
    const rest = name.slice(source.length + 1);
    const isOfColumn = Object.hasOwn(details.profiles[source]?.columns ?? {}, rest.slice(0, rest.lastIndexOf('.')));
    return isOfColumn ? name : `${source}.${hideInName(rest)}`;
  };
  return Object.fromEntries(Object.entries(stats).map(([name, value]) => [publicName(name), value]));
}
