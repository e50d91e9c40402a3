import type { Frame } from 'tidemark';

type State = { code: string | null; state_name: string };

/** Null-safe, so that the look-up table can also name the stores that have no state. */
export function addStateName(states: Frame<State>) {
  return (stores: Frame<{ store: string; state: string | null }>) =>
    stores.join(states, { on: 'state', rightOn: 'code', how: 'left', nullSafe: true });
}
