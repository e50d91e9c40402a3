import { assertFrameEqual, builder, withSandbox } from 'tidemark/testing';
import { expect, it } from 'vitest';
import job, { shipment } from './job.js';
import { addPacking, addUnits } from './steps.js';

const shipments = builder(shipment).frame([{ boxes: 3, units_per_box: 12 }]);

it('joins the two columns as text', async () => {
  await assertFrameEqual(addPacking(shipments), [{ packing: '3 x 12' }], { columns: ['packing'] });
});

it('multiplies them', async () => {
  await assertFrameEqual(addUnits(shipments), [{ units: 36 }], { columns: ['units'] });
});

it('writes the chosen day, and overwrites it when run again', async () => {
  await withSandbox(async (sandbox) => {
    const inputs = { shipments: 'jobs/partitioned-rollup/sample/shipments.sqlite' };
    const rollUp = (day) => sandbox.run(job, { inputs, params: { day } });
    await rollUp('2026-01-05');
    await rollUp('2026-01-06');
    expect(await (await rollUp('2026-01-05')).outputs.rollup.count()).toBe(4);
    await assertFrameEqual(await sandbox.read('data/out/shipment_rollup/day=2026-01-06/part-tidemark.jsonl.gz'), [
      { depot: 'north', boxes: 2, units_per_box: 6, packing: '2 x 6', units: 12 },
      { depot: 'west', boxes: 10, units_per_box: 12, packing: '10 x 12', units: 120 },
    ]);
  });
});
