import { defineJob, postgres, schema, secret, t } from 'tidemark';

const customer = schema({
  id: t.int64(),
  country: t.string(),
  lifetime_value: t.float64().min(0).sensitive(),
}).unique('id');

export default defineJob({
  name: 'watch-customers',
  description: 'Checks a table that another tool, such as dbt, builds each night. It writes nothing.',
  environments: ['examples'],
  schedule: '0 7 * * *',
  inputs: {
    customers: postgres(secret('WAREHOUSE_URL'), 'select id, country, lifetime_value from customers', {
      schema: customer,
    }),
  },
  drift: { bounds: { 'customers.records_read': { min: 1 } }, block: true },
});
