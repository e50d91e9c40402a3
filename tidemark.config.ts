import { defineConfig } from 'tidemark';

export default defineConfig({
  environments: {
    development: { retention: { logs: '2d', versions: '1d' } },
    // Adds the example jobs that need PostgreSQL, an API or Python. See docs/jobs.md.
    examples: { settings: { helpdeskUrl: 'http://127.0.0.1:8090' } },
    test: { jobs: { 'state-names': { inputs: { states: 'jobs/state-names/sample/few-states.csv' } } } },
  },
});
