/** What a run publishes that appends one file to a dataset. `basedOn` counts the earlier such runs. */
export function publicationOf(dataset, basedOn = 0, overrides = {}) {
  const added = [{ path: `${dataset}/${basedOn + 1}.parquet`, partition: null, rows: 1, bytes: 4 }];
  const columns = [{ name: 'id', type: 'int64' }];
  return {
    basedOn,
    incrementalVersion: 1,
    rebuild: false,
    versions: [{ dataset, basedOn, change: 'append', columns, partitionBy: [], added, removed: [] }],
    consumed: [],
    restamped: [],
    lineage: [],
    exports: [],
    ...overrides,
  };
}
