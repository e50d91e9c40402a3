/** Names of files or folders that tools put beside their data. A leading `_` alone is no sign: data has it too. */
const MARKERS = [
  // Hadoop, Spark, Hive, Databricks, Dask
  /_SUCCESS/,
  /_temporary/,
  /_(?:started|committed)_(?:vacuum)?[\d*]+/,
  /_(?:common_|spark_)?metadata/,
  /_(?:task_)?tmp\.[^/]+/,
  /_impala_insert_staging/,
  /__magic(?:_job-[^/]+)?/,
  /[^/]*_\$folder\$/,
  // Desktops and file servers
  /~\$[^/]*/,
  /Thumbs\.db/,
  /desktop\.ini/,
  /__MACOSX/,
  /@eaDir/,
  /\$RECYCLE\.BIN/,
  /#recycle/,
];

/** What a file's name ends in while it is being written, or when it is an editor's copy. */
const ENDINGS = ['.tmp', '.part', '.partial', '.filepart', '.crdownload', '.inprogress', '._COPYING_', '.crc', '~'];

/** Tells the paths that a glob's wildcards pass over. What the glob spells out itself, as `*.part` does, is wanted. */
export function leftoversFor(glob: string): (path: string) => boolean {
  const words = glob.split(/[/{},]/);
  const sources = MARKERS.map(({ source }) => source);
  const unwanted = sources.filter((source) => !words.some((word) => new RegExp(`^${source}$`).test(word)));
  const marker = new RegExp(`(?:^|/)(?:${unwanted.join('|')})(?:/|$)`);
  const endings = ENDINGS.filter((ending) => !words.some((word) => `.${word}`.endsWith(ending)));
  return (path) => marker.test(path) || endings.some((ending) => path.endsWith(ending));
}
