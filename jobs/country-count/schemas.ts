import { schema, t } from 'tidemark';

/** What the vendor sends. A gap in a row does not make it any less of an investor. */
export const investor = schema({
  names: t.string().nullable().sensitive(),
  countries: t.string().nullable(),
  id: t.string().nullable().sensitive(),
  net_worth: t.int64().nullable(),
  y: t.int64().nullable(),
  z: t.int64().nullable(),
  holdings: t.float64().nullable(),
});

export const countryCount = schema({
  country: t.string().nullable(),
  investors: t.int64().min(1),
  delivered_at: t.timestamp(),
});
