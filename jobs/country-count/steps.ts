import { count, type Frame } from 'tidemark';

type Delivered = { countries: string; delivered_at: Date };
type Counted = Delivered & { investors: bigint };

/** Per delivery too, so that files read by one run stay apart. */
export function countPerCountry(investors: Frame<Delivered>): Frame<Counted> {
  return investors.groupBy('delivered_at', 'countries').agg({ investors: count() });
}

export function toHistory(counts: Frame<Counted>) {
  return counts
    .rename({ countries: 'country' })
    .select('country', 'investors', 'delivered_at')
    .sort('delivered_at', 'country');
}
