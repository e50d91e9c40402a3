import { SECRET_PATTERNS, UUID } from './secret-patterns.js';

export interface Found {
  start: number;
  end: number;
  /** What it is, as part of a variable's name. */
  kind: string;
}

const SURE_NAME =
  /(PASS(WORD|WD|PHRASE)|(?<!BY|COM|MULTI|ONE)PASS|(^|[_-]|DB)PW|(?<!^|OLD)PWD|SECRET|TOKEN|CREDENTIALS?|(API|ACCESS)[_-]?KEY)(\d*$|[_-])/i;
const LIKELY_NAME = /(KEY|(^|[_-])(AUTH|AUTHORIZATION|DSN|SIG|SIGNATURE|SALT|PAT|COOKIE|WEBHOOK))(\d*$|[_-])/i;
/** Says where a secret is or how to treat it, or is a key of another kind. */
const OTHER_NAME =
  /[_-](FILE|PATH|DIR|SOCK|COMMAND|CMD|STDIN|FD|ENV|NAME|USER|TYPE|TTL|DAYS|LENGTH)$|(SORT|PARTITION|PRIMARY|PUBLIC|CACHE)[_-]KEY/i;
const PATH =
  /^(~|\.\.?|\$\{?HOME\}?|\/(home|root|etc|opt|srv|var|run|usr|tmp|mnt|data|app))\/|^[\w./-]+\.(pem|json|gz|csv)$/;
const SHORTEST_LIKELY = 8;

/** Whether the name of a variable, an option or a header says that this value is a secret. */
export function namesSecret(name: string, value: string): boolean {
  if (OTHER_NAME.test(name) || PATH.test(value) || /^(|0|1|true|false|yes|no|Bearer|Basic)$/i.test(value)) return false;
  if (/ping|check|(^|_)hc/i.test(name) && new RegExp(`^${UUID}$`).test(value)) return true;
  return SURE_NAME.test(name) || (LIKELY_NAME.test(name) && value.length >= SHORTEST_LIKELY);
}

/** Where a text holds what looks like a secret, or one of the known values. In order, and none overlaps another. */
export function findSecrets(text: string, known: string[] = []): Found[] {
  const found: Found[] = [];
  for (const { kind, pattern } of SECRET_PATTERNS) {
    for (const { groups = {}, indices } of text.matchAll(pattern)) {
      const [start = 0, end = 0] = indices?.groups?.single ?? indices?.groups?.double ?? indices?.groups?.bare ?? [];
      const value = text.slice(start, end);
      // That is the name of a variable or a command, perhaps for a shell further in.
      if (/^\\?(\$([A-Z_][A-Z\d_]*|\{\w+\}|\(.*)?|`.*)$/s.test(value)) continue;
      if (groups.name === undefined || namesSecret(groups.name, value))
        found.push({ start, end, kind: groups.name ?? kind });
    }
  }
  for (const value of known) {
    for (let at = text.indexOf(value); at >= 0; at = text.indexOf(value, at + value.length))
      found.push({ start: at, end: at + value.length, kind: 'SECRET' });
  }
  const merged: Found[] = [];
  for (const each of found.sort((a, b) => a.start - b.start)) {
    const last = merged.at(-1);
    if (last && each.start < last.end) last.end = Math.max(last.end, each.end);
    else merged.push(each);
  }
  return merged;
}

export function withoutSecrets(text: string, known: string[], mask: string): string {
  return findSecrets(text, known).reduceRight(
    (rest, { start, end }) => rest.slice(0, start) + mask + rest.slice(end),
    text,
  );
}
