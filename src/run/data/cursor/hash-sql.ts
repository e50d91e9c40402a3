import { fieldsOf, isNumeric, itemTypeOf, kindOf } from '../../../schema/column-type.js';
import { quoteName, quoteValue } from '../../../schema/quote.js';
import type { Column, ColumnType } from '../../../schema/spec.js';

/** Types that are inferred vary from run to run, so 2 and 2.0 are spelled alike, as are a date and its midnight. */
function spelled(value: string, type: ColumnType, depth = 0): string {
  const text = `CAST(${value} AS VARCHAR)`;
  if (type === 'date') return `CAST(TRY_CAST(${value} AS TIMESTAMP) AS VARCHAR)`;
  if (['float', 'decimal'].includes(kindOf(type)))
    return String.raw`regexp_replace(${text}, '(\.\d*[1-9])0+$|\.0+$', '\1')`;
  const item = itemTypeOf(type);
  if (item) {
    const items = `list_transform(${value}, lambda item${depth}: ${spelled(`item${depth}`, item, depth + 1)})`;
    return `CAST(to_json(${items}) AS VARCHAR)`;
  }
  // A field that is null adds nothing, since only another row may have brought it.
  const fields = fieldsOf(type)
    ?.toSorted((a, b) => (a.name < b.name ? -1 : 1))
    .map(({ name, type: own }) => {
      const field = spelled(`struct_extract(${value}, ${quoteValue(name)})`, own, depth);
      return `${quoteValue(`${name}=`)} || md5(${field})`;
    });
  return fields ? `CASE WHEN ${value} IS NOT NULL THEN concat(${fields.join(', ')}) END` : text;
}

/** SQL for the hash of a column's value, or null. It is stored, and the engine's own `hash` changes between releases. */
export function hashSql({ name, type }: Column): string {
  return `md5_number_lower(${spelled(quoteName(name), type)})`;
}

/** The same for a whole `BadRow`'s JSON. The other rows decide its null fields, their order, and whether 2 is 2.0. */
export function badRowHashSql(json: string, ignored: string[]): string {
  const fields = `map_entries(from_json(${json}, '"MAP(VARCHAR, VARCHAR)"'))`;
  const tells = `field.value IS NOT NULL AND NOT list_contains([${ignored.map((name) => quoteValue(name))}], field.key)`;
  const asTime = 'CAST(TRY_CAST(field.value AS TIMESTAMP) AS VARCHAR)';
  const value = String.raw`coalesce(${asTime}, regexp_replace(field.value, '^(-?\d+)\.0$', '\1'))`;
  const pairs = `list_transform(list_filter(${fields}, lambda field: ${tells}), lambda field: [field.key, ${value}])`;
  return `md5_number_lower(CAST(to_json(list_sort(${pairs})) AS VARCHAR))`;
}

/** Whether a value has the same hash in both types. */
export function hashAlike(a: ColumnType, b: ColumnType): boolean {
  const family = (type: ColumnType): string => (type === 'float32' ? type : isNumeric(type) ? 'number' : kindOf(type));
  return family(a) === family(b);
}
