// What a column's name says of its values.

const NO_QUANTITY =
  /(^|[^a-z])(id|key|pk|uid|code|zip|phone|seq|sequence|serial|index|offset|version|no|timestamp|ts|epoch|at|date|year|quarter|month|week|weekday|day|hour|minute)$/;

/** Whether the column's numbers name something or tell the time, so that their size says nothing. */
export function namesNoQuantity(column: string): boolean {
  return NO_QUANTITY.test(column.replace(/([a-z])([A-Z])/g, '$1_$2').toLowerCase());
}
