// Only the aggregate, and lazily, so that only the one column is read.
import pl from 'nodejs-polars';

const counts = await pl
  .scanIPC(process.argv[2])
  .groupBy('countries')
  .agg(pl.len().alias('investors'))
  .sort('countries')
  .collect();
console.log(JSON.stringify(counts.toRecords().map(({ countries, investors }) => [countries, investors])));
