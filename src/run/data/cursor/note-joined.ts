import { originsOf, type Query, queriesIn } from '../../../frame/plan.js';
import type { RunScope } from '../../scope.js';
import type { RunReading } from '../emptied-partitions.js';

/** Each cursor gives only its new rows, so in a join of two a new row does not meet its partner of an earlier run. */
export function noteJoinedCursors(query: Query, { inputs }: RunReading, scope: RunScope): void {
  const cursors = inputs.filter(({ input }) => input.cursor);
  if (cursors.length < 2) return;
  // A side that also starts from other rows, such as those of `ctx.previous`, may hold the earlier ones.
  const cursorOf = (side: Query): string | undefined => {
    const [origin, other] = originsOf(side);
    return other === undefined ? cursors.find(({ relation }) => relation.sql === origin)?.input.name : undefined;
  };
  for (const { built } of queriesIn(query)) {
    const [left, right] = built?.step.name === 'join()' ? built.inputs.map(cursorOf) : [];
    if (!left || !right || left === right) continue;
    scope.recorder.note(
      `The transform joins "${left}" to "${right}". Both have a cursor, so a row finds no partner that an earlier run ` +
        `read. Unless partners always come in one run, read "${right}" as a snapshot, or join the two in the query.`,
    );
    return;
  }
}
