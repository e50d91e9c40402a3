import type { FastifyInstance, FastifyRequest } from 'fastify';
import { logEnd } from '../../scheduler/local-executor.js';
import type { Ping } from '../../scheduler/pings/ping.js';
import { recordPing } from '../../scheduler/pings/record-ping.js';
import { PING_BODY_BYTES } from '../../support/limits.js';
import { Allowance } from '../access/allowance.js';
import type { ServerContext } from '../context.js';
import { HttpError, tooMany } from '../http-error.js';
import { PingAddresses } from './addresses.js';
import { readBody } from './read-body.js';

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
/** A body costs one ping more for each of these. */
const BYTES_A_PING = 25_000;

function endingOf(path: string[]): Pick<Ping, 'action' | 'exitCode'> {
  const [ending, more] = path;
  if (ending === undefined) return { action: 'success' };
  if (more === undefined && (ending === 'start' || ending === 'fail' || ending === 'log')) return { action: ending };
  if (more !== undefined || !/^-?\d+$/.test(ending))
    throw new HttpError(404, 'A ping ends in nothing, /start, /fail, /log or an exit code.');
  const exitCode = Number(ending);
  if (exitCode < 0 || exitCode > 255) throw new HttpError(400, 'An exit code is a number from 0 to 255.');
  return { action: exitCode === 0 ? 'success' : 'fail', exitCode };
}

function ridOf({ query }: FastifyRequest): string | null {
  const { rid } = query as { rid?: unknown };
  if (rid === undefined) return null;
  if (typeof rid === 'string' && UUID.test(rid)) return rid.toLowerCase();
  throw new HttpError(400, 'rid must be a UUID, such as uuidgen prints.');
}

/** The routes of healthchecks.io's pings. A path holds a secret, so no message and no log line may quote it. */
export async function pingRoutes(app: FastifyInstance, context: ServerContext): Promise<void> {
  const { clock } = context;
  const addresses = new PingAddresses(context);
  const [ofJobs, ofStrangers] = [new Allowance(200, 1000), new Allowance(200, 1000)];

  app.addHook('onRequest', async (request, reply) => {
    reply.header('ping-body-limit', PING_BODY_BYTES);
    // Any type will do, even one that Fastify would refuse as malformed.
    delete request.raw.headers['content-type'];
  });
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', async () => undefined);

  app.route<{ Params: { '*': string } }>({
    method: ['GET', 'HEAD', 'POST'],
    url: '/ping/*',
    handler: async (request, reply) => {
      const found = await addresses.find(request.params['*'].replace(/\/$/, '').split('/'));
      if (!found) {
        // Only wrong addresses are refused: behind a proxy, a stranger could otherwise silence every job.
        const wait = ofStrangers.wait(request.ip, clock.now());
        if (wait > 0) throw tooMany('Too many pings with a wrong key or id.', wait);
        ofStrangers.spend(request.ip, clock.now());
        throw new HttpError(404, 'The key or the id is wrong.');
      }
      const ping = { ...endingOf(found.rest), rid: ridOf(request) };
      // Each action has its own, so that a flood of logs never costs a run its end.
      const key = `${found.job} ${ping.action}`;
      const wait = ofJobs.wait(key, clock.now());
      if (wait > 0) throw tooMany(`Too many pings for job "${found.job}".`, wait);
      ofJobs.spend(key, clock.now());
      const body = await readBody(request.raw);
      ofJobs.spend(key, clock.now(), Math.floor(body.text.length / BYTES_A_PING));
      for (const run of await recordPing(context, found.job, { ...ping, ...body })) logEnd(app.log, run);
      return reply.type('text/plain; charset=utf-8').send('OK');
    },
  });
}
