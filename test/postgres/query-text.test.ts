import { postgres, secret } from 'tidemark';
import { describe, expect, it } from 'vitest';
import { resolveInput } from '../../src/job/resolve-sources.js';
import { literal } from '../../src/postgres/bind-query.js';
import { parseQuery } from '../../src/postgres/parse-query.js';

const labelOf = (url, query) => resolveInput('rows', postgres(url, query), false, 0).source;

describe("a query's text", () => {
  it.each([
    ['select :a::int, x::text, f(y := :b)', [':a', ':b']],
    [`select ':no', 'it''s :no', "a"":no", :yes`, [':yes']],
    [String.raw`select '\', :a, E'\' :no', :b, date'\', :c`, [':a', ':b', ':c']],
    [`select E'a' -- goes on\n '\\' :no', :yes`, [':yes']],
    ['select $$ :no $$, $é$ $$ :no $é$, a$b$, :yes, c$b$', [':yes']],
    ["select /* :no /* ' */ :no */ :a -- ' :no\n, :b", [':a', ':b']],
    ['select tags[low:high], tags[1:n], array[:a, :b]', [':a', ':b']],
  ])('has its parameters found: %s', (query, names) => {
    expect(parseQuery(query).flatMap(({ kind, text }) => (kind === 'parameter' ? text : []))).toEqual(names);
  });

  it.each([
    ['select 1; delete from orders', 'several statements'],
    ['-- first\ndelete from orders returning *', 'starts with delete. An input can only read'],
    ['select 1) as a, (select 2', 'brackets'],
    ["select 1,\n'open", 'never closed, from line 2'],
    ['select 1 /* /* */', 'never closed'],
    ['select $1', 'Write :name'],
    [' ; -- nothing', 'empty'],
  ])('is refused when the job loads: %s', (query, words) => {
    expect(() => labelOf(secret('URL'), query)).toThrow(words);
  });

  it('has no LIMIT that would hold a cursor back', () => {
    const load = (query) => resolveInput('rows', postgres(secret('URL'), query, { cursor: 'id' }), true, 0);
    expect(() => load('select * from orders order by id LIMIT 1000')).toThrow('would never be read');
    expect(load('select o.limit as limit, (select 1 limit 1) from orders o').view).toBe('added');
  });

  it('spells a value with no character that could end a string or a comment', () => {
    expect(literal(`é'\\ */$$"\n--;`)).toMatch(/^E'é(\\x[\da-f]{2}){12}'$/);
    expect(() => literal('a\0')).toThrow('NUL');
  });

  it('is shown without password or strings, and changes its label with any edit but one of layout', () => {
    const url = 'postgres://me:hunter2@db:5432/shop?password=hunter2';
    expect(labelOf(url, ' select id -- why\n  from orders; ')).toBe('postgres(db:5432/shop, select id from orders)');
    const [one, other] = ['key-1', 'key-2'].map((key) => labelOf(secret('URL'), `select f('${key}')`));
    expect(one).toMatch(/^postgres\(URL, select f\('…'\) #\w{8}\)$/);
    expect(other).not.toBe(one);
    expect(() => labelOf('host=db password=hunter2', 'select 1')).toThrow(/^(?!.*hunter2).*not a PostgreSQL URL/);
  });
});
