declare const described: unique symbol;

/**
 * A JSON Schema that carries the type it describes, so that the compiler holds each route to its part of the OpenAPI
 * document. Plain objects rather than zod, which would cost the scheduler's process 8 MB.
 */
export interface Shape<T = unknown> {
  readonly [keyword: string]: unknown;
  readonly [described]?: T;
}

export type Infer<S> = S extends Shape<infer T> ? T : never;

type Fields = Record<string, Shape>;
type Values<F extends Fields> = { [Name in keyof F]: Infer<F[Name]> };
type Keywords = Record<string, unknown>;

export const text = (keywords?: Keywords): Shape<string> => ({ type: 'string', ...keywords });
export const integer = (keywords?: Keywords): Shape<number> => ({ type: 'integer', ...keywords });
export const number = (keywords?: Keywords): Shape<number> => ({ type: 'number', ...keywords });
export const flag = (keywords?: Keywords): Shape<boolean> => ({ type: 'boolean', ...keywords });
export const time = (keywords?: Keywords): Shape<string> => text({ format: 'date-time', ...keywords });
export const anything = <T>(keywords?: Keywords): Shape<T> => ({ ...keywords });

export function oneOf<const T extends string>(values: readonly T[], keywords?: Keywords): Shape<T> {
  return { type: 'string', enum: values, ...keywords };
}

export function nullable<T>(shape: Shape<T>): Shape<T | null> {
  return { ...shape, type: [shape.type, 'null'] };
}

export function list<T>(items: Shape<T>, keywords?: Keywords): Shape<T[]> {
  return { type: 'array', items, ...keywords };
}

export function record<T>(values: Shape<T>, keywords?: Keywords): Shape<Record<string, T>> {
  return { type: 'object', additionalProperties: values, ...keywords };
}

/** A field with a `default` goes among those that are always there, though a request may leave it out. */
export function object<Always extends Fields, Optional extends Fields = Record<never, Shape>>(
  always: Always,
  optional?: Optional,
): Shape<Values<Always> & Partial<Values<Optional>>> {
  return {
    type: 'object',
    properties: { ...always, ...optional },
    required: Object.keys(always).filter((name) => always[name]?.default === undefined),
    additionalProperties: false,
  };
}

/** One object with the fields of two. */
export function merge<A, B>(first: Shape<A>, second: Shape<B>): Shape<A & B> {
  return {
    type: 'object',
    properties: Object.assign({}, first.properties, second.properties),
    required: [first.required, second.required].flat(),
    additionalProperties: false,
  };
}
