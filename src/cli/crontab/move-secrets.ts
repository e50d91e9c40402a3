import { type Found, findSecrets, namesSecret, withoutSecrets } from './find-secrets.js';
import type { Draft } from './model.js';
import { isPosixShell, type Role, readShell } from './shell-text.js';

/** Puts a value aside for `.env` under a name like the wanted one, and gives that name. */
export type Keep = (wanted: string, value: string) => string;

const READS_PASSWORD = /-stdin\b|\bsudo -S|-fd[ =]0|\b(chpasswd|kinit)\b/;
/** In other quotes, and so may the secret. */
const WORD_GOES_ON = /^(['"]\\?)?['"][^\s;&|<>()'",}@/]/;
const NEVER_SECRET = ['HOME', 'PATH', 'SHELL', 'LOGNAME', 'MAILTO'];
/** A password such as "postgres" stands in other places by chance. */
const COMMON = /^(.{0,7}|[a-z_]{0,10})$/s;

function isSecretVariable(name: string, value: string, known: string[]): boolean {
  return !NEVER_SECRET.includes(name) && (namesSecret(name, value) || findSecrets(value, known).length > 0);
}

/** The secrets that some line gives away as such, to be looked for in all others. */
export function secretValues(drafts: Draft[]): string[] {
  const values = drafts.flatMap(({ command, env }) => [
    ...[...env].flatMap(([name, value]) => (namesSecret(name, value) ? value : [])),
    ...findSecrets(command).map(({ start, end }) => command.slice(start, end)),
  ]);
  return [...new Set(values)].filter((value) => !COMMON.test(value) && !value.startsWith('$'));
}

/** The text that a variable can stand for, if the whole place is literal and quoted in one way. */
function literalAt(command: string, roles: Role[], { start, end }: Found): { value: string; role: Role } | undefined {
  const [role, ...others] = new Set(roles.slice(start, end).filter((each) => each !== 'escape'));
  if (!role || others.length > 0 || !['bare', 'single', 'double'].includes(role)) return undefined;
  const isCut = roles[end - 1] === 'escape' || /[\\$]/.test(command.charAt(start - 1));
  const isPattern = role === 'bare' && /[*?[{}~]/.test(command.slice(start, end));
  if (isCut || isPattern || WORD_GOES_ON.test(command.slice(end))) return undefined;
  const characters = command.slice(start, end).split('');
  return { value: characters.filter((_, at) => roles[start + at] !== 'escape').join(''), role };
}

/** Writes the variable so that the shell makes the same word of it. */
function spliceVariable(command: string, { start, end }: Found, role: Role, name: string): string {
  const [before, after] = [command.slice(0, start), command.slice(end)];
  if (role === 'double') return `${before}\${${name}}${after}`;
  if (role === 'bare') return `${before}"$${name}"${after}`;
  const closed = before.endsWith("'") ? before.slice(0, -1) : `${before}'`;
  return `${closed}"$${name}"${after.startsWith("'") ? after.slice(1) : `'${after}`}`;
}

/** The job with every secret replaced by the name under which it is kept. */
export function moveSecrets(draft: Draft, job: string, known: string[], keep: Keep): Draft<{ secret: string }> {
  const env: Draft<{ secret: string }>['env'] = new Map(draft.env);
  for (const [name, value] of draft.env)
    if (isSecretVariable(name, value, known)) env.set(name, { secret: keep(name, value) });
  const { command, stdin } = draft;
  const isSecretInput = stdin && (READS_PASSWORD.test(command) || findSecrets(stdin, known).length > 0);
  const moved = {
    ...draft,
    env,
    description: draft.description && withoutSecrets(draft.description, known, '[secret]'),
    stdin: isSecretInput ? { secret: keep(`${job}_STDIN`, stdin) } : stdin,
  };

  const { roles, isWhole } = readShell(command);
  const isText = ({ start, end }: Found): boolean =>
    roles[start] !== 'expansion' && roles.slice(start, end).some((role) => role !== 'syntax');
  const places = findSecrets(command, known).filter(isText);
  if (places.length === 0) return moved;
  const literals = places.flatMap((place) => {
    const literal = isWhole && isPosixShell(draft.shell) && literalAt(command, roles, place);
    return literal ? { place, ...literal } : [];
  });
  if (literals.length < places.length) return { ...moved, command: { secret: keep(`${job}_COMMAND`, command) } };
  const named = literals.map((each) => ({ ...each, name: keep(`${job}_${each.place.kind}`, each.value) }));
  for (const { name } of named) env.set(name, { secret: name });
  return {
    ...moved,
    command: named.reduceRight((text, { place, role, name }) => spliceVariable(text, place, role, name), command),
  };
}
