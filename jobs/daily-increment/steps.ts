import { col, type Frame, sql } from 'tidemark';

type Dated = { day: string };

/** Rows after the latest day that is done, or from the start if none is. */
export function notYetDone(done: Frame<Dated>, start: string) {
  return <Row extends Dated>(rows: Frame<Row>) =>
    sql<Row>`SELECT * FROM ${rows} WHERE day >= coalesce((SELECT max(day) + 1 FROM ${done}), CAST(${start} AS DATE))`;
}

/** A day that is under way would be taken half full, and never looked at again. */
export function endedBefore(slot: Date) {
  return <Row extends Dated>(rows: Frame<Row>) => rows.filter(col('day').lt(slot.toISOString().slice(0, 10)));
}

/** The first day that has rows, rather than the next in the calendar: an empty day cannot stall the job. */
export function firstDay<Row extends Dated>(rows: Frame<Row>): Frame<Row> {
  return rows.filter(col('day').eq(col('day').min().over({})));
}
