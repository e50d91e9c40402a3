import { schema, t } from 'tidemark';

/** What the vendor sends. Further columns are dropped. */
export const investor = schema({
  names: t.string().sensitive(),
  countries: t.string(),
  id: t.string().sensitive(),
  net_worth: t.int64(),
  y: t.int64(),
  z: t.int64(),
  holdings: t.float64(),
});

export const countryCount = schema({
  country: t.string(),
  investors: t.int64().min(1),
  delivered_at: t.timestamp(),
});
