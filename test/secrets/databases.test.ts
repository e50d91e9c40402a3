import { join } from 'node:path';
import { expect, it } from 'vitest';
import { startServe } from '../support/background.js';
import { scratch } from '../support/cli.js';
import { PASSWORD, POSTGRES_PROGRAMS, query, usePostgres } from '../support/postgres.js';
import { describeWith } from '../support/system.js';
import { allShown, job, leaksIn } from './support.js';

describeWith(POSTGRES_PROGRAMS, 'secrets of databases and APIs', () => {
  const server = usePostgres();

  it('reach the database, and no other place', async () => {
    const url = await server.createDatabase();
    const root = scratch({
      '.env': `SHOP_URL_FILE=url\nRATES='zq7k/e y+zq7&zq7'\n`,
      url: `${url}\n`,
      ...job(
        'copy',
        `inputs: { rows: postgres(secret('SHOP_URL'), 'select 7 as id') }, transform: ({ rows }) => ({ all: rows }),
        outputs: { all: dataset('all', { export: [
          { postgres: '${url}', table: 'copied' },
          { name: 'hook', write: () => { throw new Error('no ' + secret('RATES').value + secret('SHOP_URL').value); } },
        ] }) }`,
      ),
      ...job('wrong', `inputs: { rows: postgres('${url.replace(PASSWORD, 'zq7%2Fwrong')}', 'select 1') }`),
      ...job(
        'api',
        `inputs: { rows: source(async function* () {
          yield [{ id: 1 }];
          throw new Error('GET /rates?' + new URLSearchParams({ key: secret('RATES').value }));
        }) }`,
      ),
    });
    const serve = await startServe(root);
    const jobs = ['copy', 'wrong', 'api'];
    for (const name of jobs) await serve.request(`/api/v1/jobs/${name}/runs`, 'POST');
    const failures = async () =>
      JSON.parse(await serve.request('/api/v1/runs?status=failed')).items.map(({ error }) => error.message);
    const messages = ['no [RATES][SHOP_URL]', 'password', 'GET /rates?key=[RATES]'];
    await expect.poll(failures).toEqual(expect.arrayContaining(messages.map((each) => expect.stringContaining(each))));

    expect(leaksIn(await allShown(serve, join(root, '.tidemark'), jobs), `zq7|${PASSWORD}`)).toEqual([]);
    expect((await query(url, 'select id from copied')).rows).toEqual([{ id: 7 }]);
  });
});
