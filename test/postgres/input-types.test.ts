import { postgres, schema, t } from 'tidemark';
import { beforeEach, describe, expect, it } from 'vitest';
import { getEngine } from '../../src/frame/engine.js';
import { openPipeline } from '../support/pipeline.js';
import { POSTGRES_PROGRAMS, query, usePostgres } from '../support/postgres.js';
import { describeWith } from '../support/system.js';
import { copyJob, read } from './inputs.js';

describeWith(POSTGRES_PROGRAMS, 'PostgreSQL as input', () => {
  const server = usePostgres();
  let url = '';
  const sql = (text) => query(url, text);

  beforeEach(async () => {
    url = await server.createDatabase();
    await sql('drop schema public cascade; create schema public');
  });

  describe('types', () => {
    const same = (...texts) => texts.map((text) => [text, text]);
    const ID = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11';
    const CASES = [
      ['boolean', 'boolean', same('true', 'false')],
      ['smallint', 'int16', same('-32768', '32767')],
      ['integer', 'int32', same('-2147483648', '2147483647')],
      ['bigint', 'int64', same('-9223372036854775808', '9223372036854775807', '9007199254740993')],
      ['oid', 'int64', same('4294967295')],
      ['real', 'float32', same('0.1', '3.4028235e+38')],
      ['float8', 'float64', same('0.30000000000000004', '5e-324', 'nan', 'inf', '-inf')],
      ['numeric(4,1)', 'decimal(4,1)', same('0.0', '-999.9', '0.5')],
      ['numeric(18,7)', 'decimal(18,7)', same('99999999999.9999999', '-429.4967296', '0.0000001', '10000.0000000')],
      ['numeric(3,-2)', 'decimal(5,0)', same('-12300')],
      ['numeric(38,10)', 'decimal(38,10)', same('-9999999999999999999999999999.9999999999')],
      ['numeric(60,1)', 'decimal(19,1)', same('1.5')],
      ['numeric', 'decimal(21,3)', [['1.5', '1.500'], ...same('-9007199254740993.001')]],
      ['numeric', 'decimal(38,8)', same('123456789012345678901234567890.12345678')],
      ['numeric', 'string', same('1.50', `0.${'3'.repeat(40)}`)],
      ['numeric', 'string', same('1.50', '-Infinity')],
      ['numeric(6,2)', 'string', same('1.50', 'NaN')],
      ['money', 'decimal(20,2)', same('-1234.50')],
      ['date', 'date', [['0044-03-15 BC', '0044-03-15 (BC)'], ...same('2026-02-01', 'infinity', '-infinity')]],
      ['time', 'time', same('23:59:59.999999')],
      ['timestamp', 'timestamp', same('1969-12-31 23:59:59.999999', '9999-12-31 00:00:00', 'infinity', '-infinity')],
      ['timestamptz', 'timestamp', [['2026-02-01 10:00:00.000001+05:30', '2026-02-01 04:30:00.000001']]],
      ['timestamp', 'string', same('294276-01-01 00:00:00')],
      ['interval', 'string', same('-1 mons +2 days 00:00:00.000001')],
      ['text', 'string', same('', 'NULL', '\\N', ' a,"b"\r\n\t\\. ', 'größer 😀 than twelve bytes', '007')],
      ['char(3)', 'string', same('a  ')],
      ['inet', 'string', same('10.0.0.1')],
      ['bytea', 'binary', [['\\x00ff41', '\\x00\\xFFA'], ...same('')]],
      ['uuid', 'uuid', same(ID, `0${ID.slice(1)}`)],
      ['json', 'json', same('{"b": 12345678901234567890.10,  "a": null}', 'null', '""')],
      ['jsonb', 'json', same('{"a": [1.10]}')],
      ['mood', 'string', same('so so')],
      ['price', 'decimal(6,2)', same('12.30')],
      ['pair', 'string', same('(,)', '(1,x)')],
      [
        'bigint[]',
        'list<int64>',
        [
          ['{9007199254740993,NULL}', '[9007199254740993, NULL]'],
          ['{}', '[]'],
          ['[0:0]={7}', '[7]'],
        ],
      ],
      ['text[]', 'list<string>', [['{"",NULL,"NULL","a,b"}', "['', NULL, 'NULL', 'a,b']"]]],
      [
        'integer[]',
        'list<list<int32>>',
        [
          ['{{1,2,3},{4,5,NULL}}', '[[1, 2, 3], [4, 5, NULL]]'],
          ['{}', '[]'],
        ],
      ],
      [
        'integer[]',
        'string',
        [
          ['{1}', '[1]'],
          ['{{1}}', '[[1]]'],
        ],
      ],
      ['numeric[]', 'list<decimal(20,2)>', [['{1.25,3}', '[1.25, 3.00]']]],
      ['price[]', 'list<decimal(6,2)>', [['{1.25,NULL}', '[1.25, NULL]']]],
      ['price[]', 'list<string>', [['{1.25,NaN}', '[1.25, NaN]']]],
      ['moods', 'list<string>', [['{glad}', '[glad]']]],
      ['uuid[]', 'list<uuid>', [[`{${ID}}`, `[${ID}]`]]],
      ['inet[]', 'list<string>', [['{10.0.0.1}', '[10.0.0.1]']]],
    ];
    const MOST = 7;
    const padded = (values) => Array.from({ length: MOST }, (_, at) => values[at] ?? null);

    it("are exact whatever the session's settings, and reach a dataset", async () => {
      const rows = padded([]).map((_, row) =>
        CASES.map(([, , values]) => (values[row] ? `$$${values[row][0]}$$` : 'null')),
      );
      await sql(`create type mood as enum ('so so', 'glad'); create type pair as (n int, t text);
        create domain amount as numeric(6,2); create domain price as amount; create domain moods as mood[];
        create table typed (${CASES.map(([type], at) => `v${at} ${type}`)});
        insert into typed values ${rows.map((row) => `(${row})`)}`);
      const settings =
        'timezone=Asia/Tokyo datestyle=German extra_float_digits=-5 client_encoding=LATIN1 bytea_output=escape intervalstyle=iso_8601';
      const odd = `${url}?options=${encodeURIComponent(settings.replace(/\S+/g, '-c $&'))}`;
      const expected = CASES.map(([, type, values]) => [type, ...padded(values.map(([, text]) => text))]);
      expect(Object.values(await read(odd, 'table typed'))).toEqual(expected);

      const { run, filesOf, project } = await openPipeline();
      const ran = await run(copyJob(postgres(odd, 'table typed'), { drift: {} }));
      expect(ran.error ?? ran.status).toBe('succeeded');
      expect(ran.details.notes.join()).toContain(
        'column "v16" holds NaN, infinity or over 38 digits, so it is read as text',
      );
      const [{ path }] = await filesOf('all');
      const stored = `SELECT CAST(COLUMNS(*) AS VARCHAR) FROM '${project.datasetsRoot}/${path}'`;
      expect(await (await getEngine()).columns(stored)).toEqual(expected.map((column) => column.slice(1)));
    });

    it("agree with the server's own text for random numbers and times, over many batches", async () => {
      const scales = [0, 1, 2, 3, 4, 5, 9, 17];
      const digits = "('x' || left(md5(n::text), 15))::bit(60)::bigint % (10 ^ (1 + n % 18))::bigint * (n % 3 - 1)";
      const values = [
        ...scales.map((scale) => `(digits * 1e-${scale})::numeric(18,${scale})`),
        "(timestamp '2000-01-01' + digits / 100 * interval '1 us')",
      ];
      const columns = values.flatMap((value) => [value, `${value}::text`]);
      const read5000 = await read(
        url,
        `select ${columns} from generate_series(1, 5000) n, lateral (select ${digits}) as random (digits)`,
      );
      const texts = Object.values(read5000).map((column) => column.slice(1).join());
      expect(texts).toHaveLength(columns.length);
      for (let at = 0; at < texts.length; at += 2) expect(texts[at]).toBe(texts[at + 1]);
    });

    it('keep nulls, long values and arrays in their rows through a large result', async () => {
      const some = (value, every) => `case when n % ${every} > 0 then ${value} end`;
      const values = [
        some('n % 3 = 0', 7),
        some('md5(n::text)::uuid', 5),
        some("repeat('é', case when n = 7001 then 1500000 else n % 900 end)", 11),
        some(`(array[${some('n', 2)}, 1, 2])[1:n % 4]`, 13),
        some(`array[[[n::text], [${some("'x'", 3)}]]]`, 17),
      ];
      const columns = values.flatMap((value) => [value, `translate((${value})::text, '{}', '[]')`]);
      const found = await read(url, `select ${columns} from generate_series(1, 9000) n`);
      const texts = Object.values(found).map((column) => JSON.stringify(column.slice(1)).replaceAll(', ', ','));
      expect(values.map((_, at) => texts[2 * at] === texts[2 * at + 1])).toEqual(values.map(() => true));
      expect(await read(url, 'select 1 as n, 2::numeric as m, array[3] as a where false')).toEqual({
        n: ['int32'],
        m: ['decimal(18,0)'],
        a: ['list<int32>'],
      });
    });

    it("are read from a database of another encoding, where a cursor of text keeps the engine's order", async () => {
      await sql("create database western encoding 'WIN1252' locale 'C' template template0");
      const words = "select w from (values ('a'), ('é'), ('€'), ('')) as words (w)";
      const found = await read(url.replace(/\w+$/, 'western'), words, { cursor: 'w', from: 'é' });
      expect(found.w).toEqual(['string', 'é', '€', '']);
    });

    it('take the depth of empty arrays from a schema', async () => {
      const pipeline = await openPipeline();
      const options = { schema: schema({ grid: t.list(t.list(t.int32())) }) };
      const run = await pipeline.run(copyJob(postgres(url, "select '{}'::int[][] as grid", options)));
      expect([run.error, run.stats['all.records_written']]).toEqual([null, 1]);
    });

    it('give way to a schema, which rejects the rows that do not fit', async () => {
      const { run, lines } = await openPipeline();
      const declared = schema({
        orderId: t.int32(),
        amount: t.decimal(8, 2).nullable(),
        ratio: t.float64(),
        written: t.string(),
        tags: t.list(t.int64()).nullable(),
      });
      const text = `select n as order_id, a::numeric(9,3) as amount, r::numeric as ratio, n * 1.0 ^ 0 as extra,
        r::numeric as written, case n when 1 then '[1,  2]' else 'null' end::jsonb as tags
        from (values (1, '1.5', '0.25'), (2, 'NaN', '1'), (3, '1.005', '1'), (4, null, '2.500')) as v (n, a, r)`;
      const refused = await run(copyJob(postgres(url, text, { schema: declared })));
      expect(refused.error.message).toMatch(/2 of 4 rows were rejected.*:2: amount: "NaN" does not fit decimal/);
      const ran = await run(copyJob(postgres(url, text, { schema: declared, maxRejected: 0.5 })));
      expect(ran.details.notes.join()).toContain('the schema has no column "extra"');
      expect(await lines('all')).toEqual(['1,1.50,0.25,0.25,1,2', '4,null,2.5,2.500,null']);
    });
  });
});
