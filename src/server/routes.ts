import type {
  FastifyBaseLogger,
  FastifyInstance,
  FastifyTypeProvider,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from 'fastify';
import type { Infer } from './api/shape.js';

interface ShapeProvider extends FastifyTypeProvider {
  validator: Infer<this['schema']>;
  serializer: Infer<this['schema']>;
}

/** A fastify instance whose handlers take their request and response types from the route's schemas. */
export type Routes = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  ShapeProvider
>;
