import { col, type Frame, when } from 'tidemark';

/** One heavy vehicle makes all of its owner's rows heavy. Being light is each row's own affair. */
export function classify(heavy: string[], light: string[]) {
  const ownsHeavy = col('vehicle').isIn(heavy).any().over({ partitionBy: 'id' });
  const vehicleClass = when(ownsHeavy, 'heavy').when(col('vehicle').isIn(light), 'light').otherwise('other');
  return (vehicles: Frame<{ id: bigint; vehicle: string | null }>) => vehicles.withColumns({ class: vehicleClass });
}
