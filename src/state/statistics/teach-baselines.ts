import { acceptValue, allowFor, detect, forgetValue } from '../../stats/baseline/detector.js';
import { momentOf } from '../../stats/baseline/moment.js';
import type { Decision } from '../../stats/deliveries/model.js';
import type { Db } from '../store.js';
import { Baselines } from './baselines.js';
import { SHORT_LEEWAY } from './leeways.js';
import type { Leeway, Stray } from './run-drift.js';

/** Has the baselines expect values that a person has accepted, or forget the ones that were an incident. */
export async function teachBaselines(
  tx: Db,
  job: string,
  decision: Decision,
  strays: Stray[],
  leeways: Leeway[] = [],
): Promise<void> {
  const all = new Baselines(tx, job);
  for (const { lane, name, value, at, zone, recurs, isUntypical, unlearned } of strays) {
    const moment = momentOf(at, zone);
    const { get, set } = await all.at(lane, moment);
    if (decision !== 'accepted') {
      if (!isUntypical) set(name, forgetValue(get(name), moment));
    } else if (isUntypical) {
      set(name, allowFor(get(name), value, SHORT_LEEWAY));
    } else {
      if (unlearned) set(name, detect(get(name), { ...unlearned, moment }, value).learned);
      set(name, acceptValue(get(name), moment, value, recurs));
    }
  }
  for (const { lane, name, to, runs } of decision === 'accepted' ? leeways : []) {
    const { get, set } = await all.at(lane, momentOf(0, 'UTC'));
    set(name, allowFor(get(name), to, runs));
  }
  await all.save();
}
