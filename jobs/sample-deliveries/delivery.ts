import { Float64, Int64, Table, tableToIPC, Utf8, vectorFromArray } from 'apache-arrow';

const COUNTRIES = ['Brazil', 'Canada', 'France', 'Germany', 'India', 'Japan', 'Kenya', 'Norway'];

export interface Investor {
  name: string;
  country: string;
  id: string;
  netWorth: number;
  y: number;
  z: number;
  holdings: number;
}

export function deliveryName(time: Date): string {
  const digits = time.toISOString().replace(/\D/g, '');
  return `${digits.slice(0, 8)}_${digits.slice(8, 14)}_new_investors.arrow`;
}

/** `random` gives numbers from 0 to below 1. */
export function madeUpInvestors(count: number, random: () => number): Investor[] {
  const below = (limit: number): number => Math.floor(random() * limit);
  return Array.from({ length: count }, (_, row) => ({
    name: `Investor ${row + 1}`,
    country: COUNTRIES[below(COUNTRIES.length)] ?? '',
    id: below(2 ** 48)
      .toString(16)
      .padStart(12, '0'),
    netWorth: 500_000 + below(1_000_000),
    y: 50 + below(100),
    z: 50 + below(100),
    holdings: 25_000 + below(5_000_000) / 100,
  }));
}

/** An Arrow file in the vendor's format. */
export function delivery(investors: Investor[]): Uint8Array {
  const texts = (key: 'name' | 'country' | 'id') =>
    vectorFromArray(
      investors.map((each) => each[key]),
      new Utf8(),
    );
  const integers = (key: 'netWorth' | 'y' | 'z') =>
    vectorFromArray(
      investors.map((each) => BigInt(each[key])),
      new Int64(),
    );
  const table = new Table({
    names: texts('name'),
    countries: texts('country'),
    id: texts('id'),
    net_worth: integers('netWorth'),
    y: integers('y'),
    z: integers('z'),
    holdings: vectorFromArray(
      investors.map(({ holdings }) => holdings),
      new Float64(),
    ),
  });
  return tableToIPC(table, 'file');
}
