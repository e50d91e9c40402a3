export const UUID = String.raw`[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}`;

/** A value up to where its quotes, or else its word, end. */
const VALUE = String.raw`(?:'(?<single>[^']+)'|"(?<double>(?:\\.|[^"\\])+)"|(?<bare>(?:\\.|[^\s'"\`;&|<>()\\])+))`;
const CURL_USER = '(?:-[a-zA-Z]*u|--user)[ =]*';

/** An option that holds a secret only where it is given to one of these programs. */
const optionOf = (programs: string, option: string): string =>
  String.raw`(?<=^|[\s'"(\`;&|]|bin/)(?:${programs})(?=\s)[^;&|]*?\s${option}`;

/** By the kind of secret. Each has it in a group named as in VALUE. With a group `name`, that must name a secret. */
const SOURCES = {
  PASSWORD: [
    String.raw`://[^\s:/?#@'"]*:(?!\d+[/?#])(?<bare>[^\s'"]+)@`,
    optionOf(String.raw`mysql\w*|mariadb[\w-]*|7za?`, `-p${VALUE}`),
    optionOf(String.raw`mongo\w*|docker login|ncftp\w*`, `-p *${VALUE}`),
    optionOf('redis-cli', `-a +${VALUE}`),
    optionOf(String.raw`sqlcmd|bcp|zip|unzip|ipmitool|mosquitto_\w+`, `-P *${VALUE}`),
    optionOf(String.raw`ldap\w+`, `-w *${VALUE}`),
    optionOf('smbclient|rpcclient', String.raw`-U *[^\s%]+%${VALUE}`),
    optionOf('curl', `${CURL_USER}(?:'[^':]*:(?<single>[^']+)'|"[^":]*:(?<double>[^"]+)")`),
    optionOf('curl|lftp', String.raw`${CURL_USER}[\w.@$+-]*[:,]${VALUE}`),
    optionOf('sqlplus|expdp|impdp|rman', String.raw`\w+/(?<bare>[^\s'"@/;&|<>]+)`),
    String.raw`\bsshpass +-p *${VALUE}`,
    `-pass(?:in|out)? +pass:${VALUE}`,
    String.raw`\b(?:echo|printf) +(?:-n +)?${VALUE} *\|[^;&|]*(?:-stdin|sudo -S|-fd[ =]0|chpasswd|kinit)`,
    String.raw`\b(?:IDENTIFIED BY|identified by|PASSWORD|password) +'(?<single>[^']+)'`,
  ],
  PING_ID: [
    `-uuid[ =]+(?<bare>${UUID})`,
    String.raw`(?:hc-ping\.com|hchk\.io|/ping)/(?<bare>[\w-]{16,})`,
    String.raw`https?://[^\s'"]*?/(?<bare>${UUID})(?:/(?:start|fail|log|\d+|\$\?))?(?![\w/-])`,
    String.raw`(?:nosnch\.in|cronitor\.link(?:/p)?|/api/push|/heartbeat)/(?<bare>[\w-]{6,})`,
  ],
  WEBHOOK: [String.raw`(?:hooks\.slack\.com/\w+|/api/webhooks|/webhookb2)/(?<bare>[\w@/.-]+)`],
  TOKEN: [
    // A part of a path that is long, and mixes both cases with digits, is a key and not a word.
    String.raw`https?://[^\s'"]*?/(?=[\w-]*\d)(?=[\w-]*[a-z])(?=[\w-]*[A-Z])(?<bare>[\w-]{20,})(?![\w.-])`,
    String.raw`://(?<bare>[\w-]{20,})@`,
    String.raw`api\.telegram\.org/bot(?<bare>[\w:-]+)`,
    String.raw`(?:\bBearer|[Aa]uthorization: *(?:Basic|[Tt]oken|bearer)) +${VALUE}`,
    String.raw`(?<![\w-])(?<bare>(?:gh[pousr]_|github_pat_|glpat-|xox[abprs]-|[sr]k_live_|sk-|AKIA|eyJ)[\w.-]{16,})`,
  ],
  SECRET: [
    String.raw`(?<![\w-])(?<name>[\w-]+)=(?=${VALUE})`,
    String.raw`(?<![\w/.-])(?<name>[\w-]+)(?:": *|: +|(?<=-[Kk]ey|-[Tt]oken):)(?=${VALUE})`,
    String.raw`\\"(?<name>[\w-]+)\\": *\\"(?<bare>[^"\\]+)`,
    String.raw`(?<![\w-])--?(?!no-|ask-)(?<name>\w[\w-]+) +(?!-|pass:|env:|file:)(?=${VALUE})`,
  ],
};

export const SECRET_PATTERNS = Object.entries(SOURCES).flatMap(([kind, sources]) =>
  sources.map((source) => ({ kind, pattern: new RegExp(source, 'dg') })),
);
