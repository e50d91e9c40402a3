import { dataset, defineJob, param, schema, sqlite, t } from 'tidemark';
import { addPacking, addUnits } from './steps.js';

export const shipment = schema({
  day: t.date(),
  depot: t.string(),
  boxes: t.int64().min(0),
  units_per_box: t.int64().min(1),
});

export default defineJob({
  name: 'partitioned-rollup',
  description: "Works out one day's shipped units. Running a day again overwrites that day alone.",
  params: { day: param.date('2026-01-05', 'The day to roll up.') },
  inputs: {
    shipments: sqlite(
      'jobs/partitioned-rollup/sample/shipments.sqlite',
      'SELECT day, depot, boxes, units_per_box FROM shipments WHERE day = :day',
      { schema: shipment },
    ),
  },
  outputs: {
    rollup: dataset('shipment_rollup', {
      mode: 'overwrite-partitions',
      partitionBy: ['day'],
      export: { path: 'data/out/shipment_rollup', format: 'jsonl', gzip: true, partitionBy: ['day'] },
    }),
  },
  transform: ({ shipments }) => ({ rollup: shipments.pipe(addPacking, addUnits) }),
});
