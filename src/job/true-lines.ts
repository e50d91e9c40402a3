import { SourceMap } from 'node:module';
import { transpile, transpiledName } from './transpile.js';

// The usual ten frames often end inside Tidemark, before the job's own line.
const STACK_FRAMES = 40;

const sourceMaps = new Map<string, SourceMap | undefined>();
let isInstalled = false;

/**
 * Makes stacks give the lines of users' source, where the transpiler has moved code. A source map is read only when a
 * stack is. Call this before each import, since the files may have changed.
 */
export function showTrueLines(): void {
  sourceMaps.clear();
  if (isInstalled) return;
  isInstalled = true;
  Error.stackTraceLimit = Math.max(Error.stackTraceLimit, STACK_FRAMES);
  const usual = Error.prepareStackTrace ?? ((error, sites) => [error, ...sites].join('\n    at '));
  Error.prepareStackTrace = (error, sites) => {
    const lines = String(usual(error, sites)).split('\n');
    const frameAt = (at: number): string | undefined => trueFrame(sites[at - lines.length + sites.length]);
    return lines.map((line, at) => frameAt(at) ?? line).join('\n');
  };
}

function trueFrame(site: NodeJS.CallSite | undefined): string | undefined {
  const file = site?.getFileName();
  if (!site || !file || site.getScriptNameOrSourceURL() !== transpiledName(file)) return undefined;
  const [line, column] = [site.getLineNumber() ?? 1, site.getColumnNumber() ?? 1];
  if (!sourceMaps.has(file)) sourceMaps.set(file, sourceMapOf(file));
  const entry = sourceMaps.get(file)?.findEntry(line - 1, column - 1);
  const [trueLine, trueColumn] =
    entry && 'originalLine' in entry ? [entry.originalLine + 1, entry.originalColumn + 1] : [line, column];
  return `    at ${site}`.replace(
    `${transpiledName(file)}:${line}:${column}`,
    () => `${file}:${trueLine}:${trueColumn}`,
  );
}

function sourceMapOf(file: string): SourceMap | undefined {
  try {
    const [encoded = ''] = transpile(file).split('base64,').at(-1)?.split('\n') ?? [];
    return new SourceMap(JSON.parse(Buffer.from(encoded, 'base64').toString()));
  } catch {
    // The file is gone, or no longer parses.
    return undefined;
  }
}
