import { once } from 'node:events';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { dirname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { createJiti } from 'jiti';

const { startS3, s3Env } = await createJiti(import.meta.url, { fsCache: false }).import('../../../test/support/s3.ts');

export { s3Env };

/** An S3 server. Requests reach it whole and one at a time, since unlike S3 it would show an object half written. */
export class Bucket {
  #server;
  #lastInLine = Promise.resolve();

  async open() {
    this.#server = await startS3();
  }

  send({ method, url: path, headers }, body) {
    const answered = this.#lastInLine.then(async () => {
      const options = { host: '127.0.0.1', port: this.#server.port, method, path, headers, agent: false };
      const [response] = await once(request(options).end(body), 'response');
      return { status: response.statusCode, headers: response.headers, body: await buffer(response) };
    });
    this.#lastInLine = answered.catch(() => {});
    return answered;
  }

  put(key, text) {
    return this.#ask('PUT', `/${key}`, text);
  }

  /** The soak's keys need no escaping in XML. */
  async keys(prefix) {
    const keys = [];
    for (let isCut = true; isCut; ) {
      const page = String(await this.#ask('GET', `?${new URLSearchParams({ prefix, marker: keys.at(-1) ?? '' })}`));
      keys.push(...[...page.matchAll(/<Key>(.*?)<\/Key>/g)].map(([, key]) => key));
      isCut = page.includes('<IsTruncated>true');
    }
    return keys;
  }

  /** Makes `root/name` a copy of the file or folder `name` in the bucket. */
  async download(name, root) {
    rmSync(join(root, name), { recursive: true, force: true });
    for (const key of await this.keys(name)) {
      mkdirSync(dirname(join(root, key)), { recursive: true });
      writeFileSync(join(root, key), await this.#ask('GET', `/${key}`));
    }
  }

  async close() {
    await this.#server?.stop();
  }

  async #ask(method, path, text) {
    const { status, body } = await this.send({ method, url: `/bucket${path}` }, text);
    if (status !== 200) throw new Error(`The S3 server answered ${method} ${path} with ${status}.`);
    return body;
  }
}
