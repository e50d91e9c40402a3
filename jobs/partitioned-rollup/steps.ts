import { col, concat, type Frame } from 'tidemark';

type Packed = { boxes: bigint; units_per_box: bigint };

export function addPacking<Row extends Packed>(shipments: Frame<Row>) {
  return shipments.withColumns({ packing: concat(col('boxes'), ' x ', col('units_per_box')) });
}

export function addUnits<Row extends Packed>(shipments: Frame<Row>) {
  return shipments.withColumns({ units: col('boxes').mul(col('units_per_box')) });
}
