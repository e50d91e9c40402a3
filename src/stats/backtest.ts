import { detect } from './baseline/detector.js';
import type { Baseline, Occasion, StatisticKind } from './baseline/model.js';
import { momentOf } from './baseline/moment.js';
import type { DriftSettings } from './drift-settings.js';
import { judgeValue } from './statistic.js';

export interface Point extends Pick<Occasion, 'rows' | 'stddev' | 'least' | 'rivals'> {
  value: number;
  /** As it is to be shown. */
  timestamp: string;
  at: number;
  /** The zone whose calendar places `at`. */
  zone: string;
}

export interface Verdict {
  timestamp: string;
  value: number;
  low: number | null;
  high: number | null;
  drift: boolean;
}

export interface Replayed {
  name: string;
  kind: StatisticKind;
  drift: Pick<DriftSettings, 'sensitivity' | 'bounds'>;
}

/** Feeds points to the detector in turn, as runs would, starting from no baseline. */
export function backtest(points: Point[], { name, kind, drift }: Replayed): Verdict[] {
  const baseline: Baseline = { cells: {} };
  return points.map(({ timestamp, at, zone, value, ...sample }) => {
    const occasion = { ...sample, kind, sensitivity: drift.sensitivity, moment: momentOf(at, zone) };
    const { range, learned } = detect(baseline, occasion, value);
    baseline.core = learned.core;
    Object.assign(baseline.cells, learned.cells);
    const { low = null, high = null, drifted } = judgeValue(name, value, range, drift);
    return { timestamp, value, low, high, drift: drifted };
  });
}
