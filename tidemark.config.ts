import { defineConfig } from 'tidemark';

export default defineConfig({
  environments: {
    development: { retention: { logs: '2d', versions: '1d' } },
    test: { jobs: { 'state-names': { inputs: { states: 'jobs/state-names/sample/few-states.csv' } } } },
  },
});
