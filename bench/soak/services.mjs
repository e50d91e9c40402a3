import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { startPostgres } from '../support/postgres.mjs';

const PAGE_ROWS = 40;
const PAGE_PAUSE_MS = 5;

export async function queryPostgres(url, text, values) {
  const client = new pg.Client(url);
  await client.connect();
  return (await client.query(text, values).finally(() => client.end())).rows;
}

/** A table and a paged API that both hold every delivered row, with the `batch` that a cursor follows. */
export class Services {
  #rows = [];
  #api = createServer((request, response) => void this.#answer(request, response));
  #postgres;

  async open() {
    this.#postgres = await startPostgres();
    this.url = this.#postgres.url;
    await queryPostgres(
      this.url,
      'CREATE TABLE events (id bigint, account bigint, region text, amount bigint, batch int)',
    );
    await once(this.#api.listen(0, '127.0.0.1'), 'listening');
  }

  /** The variables of a project that reads both, and exports to a new database of this name. */
  async variablesFor(database) {
    await queryPostgres(this.url, `CREATE DATABASE ${database}`);
    return {
      SHOP_URL: this.url,
      WAREHOUSE_URL: new URL(`/${database}`, this.url).href,
      API_URL: `http://127.0.0.1:${this.#api.address().port}`,
    };
  }

  async add(rows, batch) {
    const batched = rows.map((row) => ({ ...row, batch }));
    this.#rows.push(...batched);
    const insert = 'INSERT INTO events SELECT * FROM json_populate_recordset(NULL::events, $1)';
    await queryPostgres(this.url, insert, [JSON.stringify(batched)]);
  }

  async close() {
    this.#api.close();
    this.#api.closeAllConnections();
    await this.#postgres?.stop();
  }

  async #answer(request, response) {
    const query = new URL(request.url, 'http://localhost').searchParams;
    const [since, start] = ['since', 'start'].map((name) => Number(query.get(name)));
    await sleep(PAGE_PAUSE_MS);
    const rows = this.#rows.filter(({ batch }) => batch >= since).slice(start, start + PAGE_ROWS);
    response.end(JSON.stringify(rows));
  }
}
