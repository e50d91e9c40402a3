import { dataset, defineJob, files, param, schema, t } from 'tidemark';
import { classify } from './steps.js';

export const ownership = schema({ id: t.int64(), vehicle: t.string().nullable() });

export default defineJob({
  name: 'vehicle-types',
  description: "Classes each vehicle by all of its owner's vehicles.",
  schedule: '@daily',
  params: {
    heavy: param.list(['truck', 'bus'], 'One of these makes every vehicle of its owner heavy.'),
    light: param.list(['bicycle', 'scooter'], 'Light, unless the owner has a heavy vehicle.'),
  },
  inputs: { vehicles: files('jobs/vehicle-types/sample/vehicles.csv', { schema: ownership }) },
  outputs: { classed: dataset('vehicle_types') },
  transform: ({ vehicles }, { params }) => ({ classed: vehicles.pipe(classify(params.heavy, params.light)) }),
});
