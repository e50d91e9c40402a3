export interface DriftSettings {
  /** False turns learned ranges off; fixed bounds still hold. */
  enabled: boolean;
  sensitivity: 'low' | 'normal' | 'high';
  /** Statistic names, `*` matching any text. Absent: row counts, rates, means and the job's own statistics. */
  watch?: string[];
  ignore: string[];
  /** Fixed limits by statistic name. A side that is given replaces the learned one. */
  bounds: Record<string, { min?: number; max?: number }>;
  /** A drifted run fails and publishes nothing. */
  block: boolean;
}

/** Differs whenever the settings do. */
export function fingerprintOf({ enabled, sensitivity, watch, ignore, bounds, block }: DriftSettings): string {
  return JSON.stringify([enabled, sensitivity, watch, ignore, bounds, block]);
}
