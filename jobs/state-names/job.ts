import { dataset, defineJob, files, schema, t } from 'tidemark';
import { addStateName } from './steps.js';

export const store = schema({ store: t.string().unique(), state: t.string().nullable() });
export const state = schema({ code: t.string().nullable().unique(), state_name: t.string() });

export default defineJob({
  name: 'state-names',
  description: "Spells out each store's state from a look-up table.",
  schedule: '@daily',
  inputs: {
    stores: files('jobs/state-names/sample/stores.csv', { schema: store }),
    // The config file names another table for an environment, and --input states=PATH for one run.
    states: files('jobs/state-names/sample/states.csv', { schema: state }),
  },
  outputs: { named: dataset('stores_with_states') },
  transform: ({ stores, states }) => ({ named: stores.pipe(addStateName(states)) }),
});
