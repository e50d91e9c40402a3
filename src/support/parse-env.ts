const NAME = String.raw`[ \t]*(?:export[ \t]+)?([A-Za-z_]\w*)[ \t]*=`;
const QUOTED = String.raw`[ \t]*(?:'([^']*)'|"((?:[^"\\]|\\.)*)")[ \t]*(?:#[^\n]*)?`;
const BARE = String.raw`(?![ \t]*["'])([^\n]*)`;
const ASSIGNMENT = new RegExp(`${NAME}(?:${QUOTED}|${BARE})(?:\n|$)`, 'sy');
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t' };

export interface EnvFile {
  variables: Map<string, string>;
  /** The numbers of the lines that are neither an assignment, a comment nor empty. */
  badLines: number[];
}

/** Node's own parser differs between its versions, cuts `pass#word` short, and tells of no line that it cannot read. */
export function parseEnv(content: string): EnvFile {
  const text = content.replace(/\r\n?/g, '\n');
  const file: EnvFile = { variables: new Map(), badLines: [] };
  for (let at = 0, line = 1; at < text.length; ) {
    ASSIGNMENT.lastIndex = at;
    const [whole, name, single, double, bare = ''] = ASSIGNMENT.exec(text) ?? [];
    const read = whole ?? text.slice(at, text.indexOf('\n', at) + 1 || undefined);
    const unescaped = double?.replace(/\\([nrt"\\$])/g, (_, letter) => ESCAPES[letter] ?? letter);
    const value = single ?? unescaped ?? bare.replace(/[ \t]#.*/, '').trim();
    // That character stands for bytes of another encoding.
    if (name && !value.includes('\ufffd')) file.variables.set(name, value);
    else if (!/^\s*(#|$)/.test(read)) file.badLines.push(line);
    at += read.length;
    line += read.split('\n').length - 1;
  }
  return file;
}
