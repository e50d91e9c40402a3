import { AT_START } from '../../job/manifest.js';
import { CRON_SHELL } from './draft-job.js';
import type { Draft } from './model.js';

type Value = string | { secret: string };

const WIDTH = 100;
const ESCAPES: Record<string, string> = { '\n': '\\n', '\t': '\\t', '\\': '\\\\' };

/** In the quotes that need the fewest backslashes, with all that is invisible spelled out. */
function literal(text: string): string {
  const quote = text.split("'").length > text.split('"').length ? '"' : "'";
  const escaped = text.replace(/[\\'"\p{C}]|[^\P{Z} ]/gu, (character) => {
    if (character === '"' || character === "'") return character === quote ? `\\${quote}` : character;
    return ESCAPES[character] ?? `\\u{${character.codePointAt(0)?.toString(16)}}`;
  });
  return quote + escaped + quote;
}

const code = (value: Value): string =>
  typeof value === 'string' ? literal(value) : `secret(${literal(value.secret)})`;

function key(name: string): string {
  if (name === '__proto__') return `[${literal(name)}]`;
  return /^[A-Za-z_]\w*$/.test(name) ? name : literal(name);
}

function record(entries: [string, Value][]): string {
  const fields = entries.map(([name, value]) => `${key(name)}: ${code(value)}`);
  const line = `{ ${fields.join(', ')} }`;
  return `  env: ${line},`.length <= WIDTH ? line : `{\n${fields.map((field) => `    ${field},\n`).join('')}  }`;
}

/** `origin` is the comment by which a later import knows the file. */
export function jobFile(name: string, job: Draft<{ secret: string }>, origin: string): string {
  const { description, schedule, timezone, command, shell, cwd, env, stdin, mailto, otherUser } = job;
  const isTimed = schedule !== AT_START;
  const options = {
    name: code(name),
    description: description && code(description),
    schedule: code(schedule),
    timezone: isTimed && code(timezone),
    catchUp: isTimed && code('none'),
    command: typeof command === 'string' ? code(command) : `${code(command)}.value`,
    shell: shell !== CRON_SHELL && code(shell),
    stdin: stdin && code(stdin),
    cwd: cwd && code(cwd),
    env: env.size > 0 && record([...env].sort(([a], [b]) => (a < b ? -1 : 1))),
    labels: mailto && record([['mailto', mailto]]),
  };
  const hasSecret = [command, stdin, ...env.values()].some((value) => typeof value === 'object');
  return [
    `import { defineJob${hasSecret ? ', secret' : ''} } from 'tidemark';`,
    '',
    origin,
    ...(otherUser ? [`// cron ran this as ${otherUser}. It now runs as whoever runs Tidemark.`] : []),
    'export default defineJob({',
    ...Object.entries(options).flatMap(([option, value]) => (value ? `  ${option}: ${value},` : [])),
    '});',
    '',
  ].join('\n');
}
