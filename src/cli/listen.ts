import type { AddressInfo } from 'node:net';
import { InvalidArgumentError } from 'commander';
import type { FastifyInstance } from 'fastify';
import { codeOf, messageOf, TidemarkError } from '../support/errors.js';

export function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('Expected a whole number from 0 to 65535.');
}

/** Gives the port, which is chosen only now if it was 0. `what` is what the log says is served. */
export async function listen(
  app: FastifyInstance,
  { host, port }: { host: string; port: number },
  what: string,
): Promise<number> {
  try {
    await app.listen({ host, port, listenTextResolver: (address) => `Serving ${what} at ${address}` });
    return (app.server.address() as AddressInfo).port;
  } catch (error) {
    const cause = codeOf(error) === 'EADDRINUSE' ? 'another program is using it' : messageOf(error);
    throw new TidemarkError(
      `Cannot listen on port ${port} of ${host}: ${cause}. Choose another with --port or --host.`,
    );
  }
}
