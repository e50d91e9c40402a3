import { Float64, Int64, Table, tableToIPC, Utf8, vectorFromArray } from 'apache-arrow';

const COUNTRIES = ['Brazil', 'Canada', 'France', 'Germany', 'India', 'Japan', 'Kenya', 'Norway'];

export function deliveryName(time: Date): string {
  const digits = time.toISOString().replace(/\D/g, '');
  return `${digits.slice(0, 8)}_${digits.slice(8, 14)}_new_investors.arrow`;
}

/** An Arrow file of made-up investors, in the vendor's format. `random` gives numbers from 0 to below 1. */
export function delivery(rows: number, random: () => number): Uint8Array {
  const column = <Value>(make: (row: number) => Value): Value[] => Array.from({ length: rows }, (_, row) => make(row));
  const below = (limit: number): number => Math.floor(random() * limit);
  const table = new Table({
    names: vectorFromArray(
      column((row) => `Investor ${row + 1}`),
      new Utf8(),
    ),
    countries: vectorFromArray(
      column(() => COUNTRIES[below(COUNTRIES.length)]),
      new Utf8(),
    ),
    id: vectorFromArray(
      column(() =>
        below(2 ** 48)
          .toString(16)
          .padStart(12, '0'),
      ),
      new Utf8(),
    ),
    net_worth: vectorFromArray(
      column(() => BigInt(500_000 + below(1_000_000))),
      new Int64(),
    ),
    y: vectorFromArray(
      column(() => BigInt(50 + below(100))),
      new Int64(),
    ),
    z: vectorFromArray(
      column(() => BigInt(50 + below(100))),
      new Int64(),
    ),
    holdings: vectorFromArray(
      column(() => 25_000 + below(5_000_000) / 100),
      new Float64(),
    ),
  });
  return tableToIPC(table, 'file');
}
