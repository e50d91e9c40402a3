export interface Scale {
  /** Round values to label, lowest first. */
  ticks: number[];
  /** Where a value lies, from 0 at the top to 100 at the bottom. */
  position(value: number): number;
}

/** A vertical axis that holds all the values and ends on round numbers. */
export function scaleFor(values: number[]): Scale {
  const [least, most] = extent(values);
  const step = roundStep(most / 3 - least / 3);
  const first = Math.floor(least / step);
  const steps = Math.ceil(most / step) - first;
  return {
    ticks: Array.from({ length: steps + 1 }, (_, at) => Number(((first + at) * step).toPrecision(12))),
    position: (value) => Number((100 - (100 * (value / step - first)) / steps).toFixed(2)),
  };
}

function extent(values: number[]): [number, number] {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  if (most - least > Math.max(Math.abs(most) * 1e-9, 1e-300)) return [least, most];
  // A flat series still needs some height.
  return Math.abs(most) < 1e-290 ? [0, 1] : [least - Math.abs(least) / 10, most + Math.abs(most) / 10];
}

function roundStep(rough: number): number {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * ([1, 2, 5].find((multiple) => multiple * power >= rough * 0.75) ?? 10);
}
