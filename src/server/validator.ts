import { createRequire } from 'node:module';
import { inspect } from 'node:util';
import type { Ajv, ErrorObject, ValidateFunction } from 'ajv';
import type { FastifySchemaCompiler } from 'fastify';
import { found, UsageError } from '../support/errors.js';
import type { Shape } from './api/shape.js';

const PARTS: Record<string, string> = { querystring: 'query', params: 'path' };

/** Loads Ajv and compiles a schema on its first request, which an idle scheduler never gets. */
export const compileValidator: FastifySchemaCompiler<Shape> = ({ schema, httpPart = 'request' }) => {
  let validate: ValidateFunction | undefined;
  return (data) => {
    // Only a URL's parts are text that stands for other types. In JSON, "false" is no boolean.
    validate ??= createAjv(httpPart !== 'body').compile(schema);
    const value = data ?? {};
    // Twice: Ajv turns the text "Infinity" into a number that it checks no further until it meets it as one.
    const [fault] = validate(value) && validate(value) ? [] : (validate.errors ?? []);
    return fault ? { error: new UsageError(explain(PARTS[httpPart] ?? httpPart, fault)) } : { value };
  };
};

function createAjv(coerceTypes: boolean): Ajv {
  const library: typeof import('ajv') = createRequire(import.meta.url)('ajv');
  return new library.Ajv({
    coerceTypes,
    useDefaults: true,
    verbose: true,
    meta: false,
    validateSchema: false,
  });
}

function explain(part: string, { instancePath, keyword, params, message, parentSchema, data }: ErrorObject): string {
  const where = `${part}${instancePath.replaceAll('/', '.')}`;
  const given = `(found: ${inspect(data, { depth: 1, breakLength: Number.POSITIVE_INFINITY }).slice(0, 80)})`;
  switch (keyword) {
    case 'additionalProperties':
      return `${where} has no field "${params.additionalProperty}" ${found(Object.keys(parentSchema?.properties))}.`;
    case 'enum':
      return `${where} must be one of ${params.allowedValues.join(', ')} ${given}.`;
    default:
      return `${where} ${message} ${given}.`;
  }
}
