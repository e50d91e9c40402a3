// A password may hold an unescaped @ or /, so it reaches to the last @. A port, a path and a query are no password.
const AFTER_USER = /^([a-z][\w+.-]*:\/\/[^:/?#]*):(?!\d+\/[^@]*=).*@/is;
const IN_QUERY = /(?<=[?&])\w*password=[^&]*&?/gi;

export function withoutPassword(url: string): string {
  const rest = url.replace(AFTER_USER, '$1@');
  const bare = rest.replace(IN_QUERY, '');
  return bare === rest ? rest : bare.replace(/[?&]$/, '');
}
