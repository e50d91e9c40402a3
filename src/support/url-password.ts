// A password may hold an unescaped @ or /, so it reaches to the last @. A port, a path and a query are no password.
const AFTER_USER = /^([a-z][\w+.-]*:\/\/[^:/?#[]*):(?!\d+\/[^@]*=)(.*)@/is;
const IN_QUERY = /(?<=[?&])\w*password=([^&]*)&?/gi;
// Among other text, a URL ends at a blank or a quote. PASSWORD is how a message shows where one goes.
const IN_TEXT =
  /(?<=\w):\/\/[^\s:/?#"[]*:(?!\d+[/?#]|(?<=USER:)PASSWORD@)([^\s"`<>]{1,4096})@|[?&]\w*password=([^\s&"`<>]+)/dgi;

export function withoutPassword(url: string): string {
  const rest = url.replace(AFTER_USER, '$1@');
  const bare = rest.replace(IN_QUERY, '');
  return bare === rest ? rest : bare.replace(/[?&]$/, '');
}

/** As they are written in one URL. */
export function passwordsOf(url: string): string[] {
  return [AFTER_USER.exec(url)?.[2], ...[...url.matchAll(IN_QUERY)].map(([, each]) => each)].flatMap(
    (each) => each || [],
  );
}

/** Where the passwords of any URLs in a text start and end. */
export function findUrlPasswords(text: string): [start: number, end: number][] {
  if (!/:\/\/|password=/i.test(text)) return [];
  return [...text.matchAll(IN_TEXT)].map(({ indices }) => indices?.[1] ?? indices?.[2] ?? [0, 0]);
}
