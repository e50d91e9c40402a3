import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';

const refuse = (status, code) => (response) =>
  response
    .writeHead(status, { 'content-type': 'application/xml' })
    .end(`<Error><Code>${code}</Code><Message>The soak refused this.</Message></Error>`);

/** What a fault does with a request. `forward` gives the server's answer, and `over` resolves when the fault ends. */
const BEHAVIOURS = {
  fail: refuse(500, 'InternalError'),
  throttle: refuse(503, 'SlowDown'),
  async stall(response, forward, over) {
    await over;
    if (!response.destroyed) answer(response, await forward());
  },
  async lose(response, forward) {
    await forward();
    response.destroy();
  },
  async truncate(response, forward) {
    const { status, headers, body } = await forward();
    response.writeHead(status, headers).write(body.subarray(0, body.length / 2), () => response.destroy());
  },
};

function answer(response, { status, headers, body }) {
  response.writeHead(status, headers).end(body);
}

/** One machine's way to the bucket. */
export class S3Front {
  #faults = new Set();
  #server = createServer((request, response) => this.#serve(request, response).catch(() => response.destroy()));

  constructor(bucket) {
    this.bucket = bucket;
  }

  /** Gives the port. */
  async open() {
    await once(this.#server.listen(0, '127.0.0.1'), 'listening');
    return this.#server.address().port;
  }

  /** Mistreats every request until `over` resolves, and tells whether there was one. */
  async misbehave(behaviour, over) {
    const fault = { behaviour, over, hasLanded: false };
    this.#faults.add(fault);
    await over;
    this.#faults.delete(fault);
    return fault.hasLanded;
  }

  close() {
    this.#server.close();
    this.#server.closeAllConnections();
  }

  async #serve(request, response) {
    const body = await buffer(request);
    const forward = () => this.bucket.send(request, body);
    const fault = [...this.#faults].at(-1);
    if (!fault) return answer(response, await forward());
    fault.hasLanded = true;
    await BEHAVIOURS[fault.behaviour](response, forward, fault.over);
  }
}
