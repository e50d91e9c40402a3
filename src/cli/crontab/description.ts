const TIME_FIELD = String.raw`[\d*?][\w*?,/#~-]*\s+`;

/** Comments that say nothing of the job below. Neither does what stands above one, such as the rest of a header. */
const NOT_ABOUT_IT = [
  new RegExp(String.raw`^(${TIME_FIELD}){3}\S+\s+\S+\s`),
  /^@(reboot|hourly|daily|midnight|weekly|monthly|yearly|annually)\s/,
  /^[A-Za-z_]\w*\s*=/,
  /^(m|min|minute)\s+(h|hr|hour)\s+(dom|day)/i,
  /^[|│┌]|^\.-{3}/,
  /^\(Cron version|^HEADER:|^(Begin|End) Whenever|^!\//,
];

/** What the comment lines right above a job say of it. */
export function descriptionOf(comments: string[]): string | undefined {
  const lines = comments.map((comment) => comment.replace(/^#+/, '').trim());
  const start = lines.findLastIndex((line) => NOT_ABOUT_IT.some((pattern) => pattern.test(line))) + 1;
  const text = lines
    .slice(start)
    .map((line) => line.replace(/^(Ansible:|Puppet Name:|Chef Name:|[-=*#~_]{2,})|(?<![-=*#~_])[-=*#~_]{2,}$/g, ''))
    .join(' ')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
  return text || undefined;
}
