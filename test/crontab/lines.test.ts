import { describe, expect, it } from 'vitest';
import { nextRuns } from '../../src/schedule/next-runs.js';
import { plan } from './support.js';

const one = (line, options?) => plan(`${line}\n`, options);
const daily = (...commands) => commands.map((command) => `0 4 * * * ${command}\n`).join('');

it('writes a file that a person might have', () => {
  const { code } = plan(
    "MAILTO=ops@example.com\n\n# Ann's backup,\n# off site\n30 2 * * 1-5\t/opt/bin/backup.sh --full\n",
  );
  expect(code.replace(/\(\w+-\w+\)/, '(…)')).toBe(`import { defineJob } from 'tidemark';

// Imported from a crontab (…). This comment keeps its line from being imported twice.
export default defineJob({
  name: 'backup',
  description: "Ann's backup, off site",
  schedule: '30 2 * * 1-5',
  timezone: 'Europe/Berlin',
  catchUp: 'none',
  command: '/opt/bin/backup.sh --full',
  cwd: '/home/ann',
  env: {
    HOME: '/home/ann',
    LOGNAME: 'ann',
    MAILTO: 'ops@example.com',
    PATH: '/usr/bin:/bin',
    SHELL: '/bin/sh',
  },
  labels: { mailto: 'ops@example.com' },
});
`);
});

describe('names', () => {
  it.each([
    ['flock -n /tmp/x.lock nice -n 10 /usr/bin/python3 /opt/etl/load_orders.py --env prod', 'load-orders'],
    ['cd /var/www/shop && php artisan schedule:run', 'schedule-run'],
    ["test -x /usr/bin/certbot && perl -e 'sleep int(rand(43200))' && certbot -q renew", 'certbot-renew'],
    ['cd / && run-parts --report /etc/cron.hourly', 'cron-hourly'],
    [". ~/.profile; bash -lc 'cd /app && RAILS_ENV=production bundle exec rake reports:send'", 'rake-reports-send'],
    ['poetry run dbt build --target prod', 'dbt-build'],
    ['docker compose -f /srv/wiki/compose.yml run --rm backup', 'backup'],
    ['timeout 1h $PYTHON -m billing.invoices', 'billing-invoices'],
    ['/opt/reports/bin/run.sh', 'reports-run'],
    ['/opt/reports/run', 'reports-run'],
    ['wget -q -O - https://example.com/wp-cron.php?x=1', 'wget-wp-cron'],
    ['curl https://hc-ping.com/0f8fad5b-d9cb-469f-a165-70867728950e/start; ./sync.sh', 'sync'],
    ['"/home/ann/My Scripts/Überweisung.sh"', 'uberweisung'],
    ['/opt/../../备份', 'job'],
  ])('%s', (command, name) => expect(plan(daily(command)).jobs[0].name).toBe(name));

  it('tells lines apart by a word, or else by a number, and avoids the jobs that exist', () => {
    const text = daily('sync.sh --to eu', 'sync.sh --to us', 'tidy', 'tidy', 'report');
    const { jobs, said } = plan(text, { existing: { jobNames: new Set(['report']) } });
    expect(jobs.map(({ name }) => name)).toEqual(['sync-eu', 'sync-us', 'tidy', 'tidy-2', 'report-2']);
    expect(said(5)).toContain('There is a job "report" already');
  });
});

it.each([
  ['# Edit this file\n#\n# m h  dom mon dow   command\n', undefined],
  ['# m h  dom mon dow   command\n# Tidy up\n', 'Tidy up'],
  ['# The old way\n#0 3 * * * old.sh\n', undefined],
  ['# Far above\n\n', undefined],
  ['# Where mail goes\nA=1\n', undefined],
  ['#########\n# == Tidy up ==\n#########\n', 'Tidy up'],
  ['#Ansible: tidy up\n', 'tidy up'],
  ['# 5 minutes after the import, at 4\n', '5 minutes after the import, at 4'],
])('the description under %j', (above, description) => {
  expect(plan(above + daily('x')).jobs[0].description).toBe(description);
});

describe('a line that is left out says why', () => {
  it.each([
    ['61 * * * * x', 'The minute is "61"'],
    ['*/0 * * * * x', 'The minute is "*/0"'],
    ['0 0 0 * * x', 'day of the month is "0"'],
    ['0 0 L * * x', '--supercronic'],
    ['0 0 * * * * x', '--supercronic'],
    ['0 0 * * * 2030 x', '--supercronic'],
    ['0 0 * * x', 'day of the week is "x"'],
    ['0 0 * * *', 'and a command'],
    ['0 0 * * * %input', 'and a command'],
    ['@Daily x', '"@Daily" is not one of'],
    ['0 0 30 2 * x', 'never fires'],
    ['0 22-2 * * * x', 'runs backwards'],
    ['0 6 * * mon-sun x', 'Write Sunday as 7'],
    ['0 0 * * * root /bin/x', '--system'],
    ['0 0 * * * -n x', 'starts with an option'],
    ['0 0 * * * echo "secret(\'X\')"', 'No job can hold it'],
  ])('%s', (line, why) => {
    const { lines, leftOut, said } = plan(`${daily('a')}${line}\n${daily('b')}`);
    expect({ lines, leftOut }).toEqual({ lines: [1, 3], leftOut: [2] });
    expect(said(2)).toContain(why);
  });

  it.each(['A="1" # one', "A='open", 'export A=1', 'A=caf\xe9'])('as do the jobs that need %s', (setting) => {
    const { lines, leftOut, said } = plan(
      Buffer.from(`${daily('a')}${setting}\n${daily('b')}A=2\n${daily('c')}`, 'latin1'),
    );
    expect({ lines, leftOut }).toEqual({ lines: [1, 5], leftOut: [2, 3] });
    expect(said(3)).toContain('variable of line 2');
  });

  it('where there is no zone to go by', () => {
    expect(plan(`CRON_TZ=Mars/Base\n${daily('x')}`).said(2)).toContain('"Mars/Base" is not a time zone');
    expect(plan(daily('x'), { machine: { timezone: undefined } }).leftOut).toEqual([1]);
  });
});

it.each([
  ['dump db | gzip > db.gz', 'dump', 'pipefail'],
  ['cd /srv && ./job.sh 2>&1 | grep -v INFO', 'job.sh', 'pipefail'],
  ['sync.sh; rm -f x.lock', 'sync.sh', 'Write "&&"'],
  ['cd /srv; ./job.sh; date >> done.log', 'job.sh', 'Write "&&"'],
  ['sync.sh &', 'sync.sh', 'background'],
  ['sync.sh || mail -s failed ops', 'sync.sh', '"||"'],
])('the failure that %s hides is named', (command, program, remedy) => {
  expect(plan(daily(command)).said(1)).toContain(`A failure of "${program}" raises no alert`);
  expect(plan(daily(command)).said(1)).toContain(remedy);
});

it.each([
  'a && b',
  'a;',
  'cd /srv; ./job.sh',
  'echo select | psql',
  'set -eo pipefail; a | b; c',
  'a || exit 1',
  'a; rc=$?; b; exit $rc',
  'test -x /bin/a || b',
  'if [ -f x ]; then a; fi',
])('%s hides no failure', (command) => {
  expect(plan(daily(command)).said(1)).not.toContain('raises no alert');
});

describe('what is not as it was is said by line', () => {
  it.each([
    ['* * * * * x', 'overlap'],
    ['* * * * * x >/dev/null 2>&1', 'redirected'],
    ['* * * * * x >> "$HOME/x"', 'redirected'],
    ['* * * * * x 2>&1 | logger -t x', 'redirected'],
    ['* * * * * x || true', 'raises no alert'],
    ['* * * * * (x &)', 'is killed when'],
    ['* * * * * x &> /tmp/x', 'reads "&>" as'],
    ['* * * * * tar cf "$(date +%F).tar" .', 'looks like a mistake'],
    ['@reboot x', 'whenever "tidemark serve" starts'],
    ['0,30 2 * * * x', 'runs once for all'],
    ['5/15 * * * * x', '"5-59/15"'],
    ['0 0 * * monday x', 'refuses the name'],
    ['0 0 * * 5#2 x', 'only as far as "5"'],
    ['~ 4 * * * x', 'always takes 0'],
    ['0 4 * * * echo a\\\\b', 'become one'],
    ['0 4 * * * backup /srv', 'also a user'],
    ['A=', 'refuses an empty value'],
    ['A=1 # one', 'no comments'],
    ['PATH=$PATH:/x', 'not expanded'],
    ['TZ=UTC', 'schedules are in Europe/Berlin'],
    ['RANDOM_DELAY=30', 'no effect'],
    ['MAILFROM=a@example.com', 'no effect'],
    ['LOGNAME=bob', "stays the user's name"],
    ['TIDEMARK_ENV=staging', 'sets TIDEMARK_ENV itself'],
  ])('%s', (line, text) => {
    const { said, leftOut } = plan(`${line}\n${daily('y')}`);
    expect(said(1)).toContain(text);
    expect(leftOut).toEqual([]);
  });

  it.each(['pg_dump shop > shop.sql', "x 'a > /dev/null &' 2>&1", 'x && curl https://example.com', 'x # > /dev/null'])(
    'and nothing of %s',
    (command) => expect(one(`30 2 * * * flock -n /lock ${command}`).said(1)).toBe(''),
  );
});

it.each([
  ['a@example.com, b@example.com', 'a@example.com,b@example.com', 'tidemark monitoring'],
  ['root,a@example.com', 'a@example.com', '"root" gets no mail'],
  ['root', undefined, '"root" gets no mail'],
  ['""', undefined, 'no label'],
])('MAILTO=%s', (value, mailto, text) => {
  const { jobs, said } = plan(`${daily('a')}MAILTO=${value}\n${daily('b')}`);
  expect(jobs.map(({ labels }) => labels?.mailto)).toEqual([undefined, mailto]);
  expect(said(2)).toContain(text);
});

it.each([
  ['CRLF', (text) => text.replaceAll('\n', '\r\n'), 'carriage return'],
  ['CR', (text) => text.replaceAll('\n', '\r'), 'carriage return'],
  ['a byte order mark', (text) => `\ufeff${text}`, 'byte order mark'],
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le'), 'byte order mark'],
])('reads a file with %s, and says so', (_, save, note) => {
  const text = `A="é"\n\n# Tidy\n${daily('x%in')}`;
  expect(plan(save(text)).code).toBe(plan(text).code);
  expect(plan(save(text)).said(undefined)).toContain(note);
});

it('--system gives a job the home of its user, and says who runs it now', () => {
  const text = ['ann', 'www-data', 'nobody', 'stranger', '/bin/x'].map((user) => `@daily ${user} x y\n`).join('');
  const { jobs, said, leftOut, code } = plan(text, { dialect: 'system' });
  expect(jobs.map(({ command, cwd, env }) => [command, cwd, env.HOME, env.LOGNAME])).toEqual([
    ['x y', '/home/ann', '/home/ann', 'ann'],
    ['x y', '/var/www', '/var/www', 'www-data'],
    ['x y', undefined, '/nonexistent', 'nobody'],
    ['x y', undefined, undefined, 'stranger'],
  ]);
  expect(said(1)).not.toContain('as the user');
  expect(said(2)).toContain('as the user www-data');
  expect(code).toContain('// cron ran this as www-data.');
  for (const line of [3, 4]) expect(said(line)).toContain("starts in the project's folder");
  expect(leftOut).toEqual([5]);
});

describe('--supercronic', () => {
  const dialect = 'supercronic';

  it.each([
    ['*/5 * * * * x', '*/5 * * * *'],
    ['*/5 1 * * * * x', '*/5 1 * * *'],
    ['0 1 * * * 2020-2099 x', '0 1 * * *'],
    ['*/5 1 2 * * * * x', '*/5 1 2 * * *'],
    ['0 1 2 ? * MON-FRI * x', '1 2 * * MON-FRI'],
    ['0 0 L,15W * ? x', '0 0 L,15W * *'],
    ['0 0 * * 7L,fri#2 x', '0 0 * * 0L,fri#2'],
    ['0 0 */2 * 1 x', '0 0 1-31/2 * 1'],
    ['0 0 13 * */2 x', '0 0 13 * 0-6/2'],
    ['0 0 1,* * 1 x', '0 0 * * 1'],
    ['0 0 * * 0-7 x', '0 0 * * 0-0'],
    ['@hourly x', '@hourly'],
  ])('%s', (line, schedule) => {
    expect(one(line, { dialect }).jobs).toMatchObject([{ schedule, command: 'x' }]);
    expect(nextRuns(schedule)).toHaveLength(1);
  });

  it.each([
    ['0 0 * * * 2030 x', 'only in the year 2030'],
    ['0 0 0 * * * */2 x', 'only in the year */2'],
    ['0 30 2 * * 1 x', 'as the hour'],
    ['0 10 2 * * 1 x', 'left over'],
    ['0 10 2 * * mon-fri x', 'left over'],
    ['0 0 * * 5-7 x', '"5-7" as the day of the week'],
  ])('leaves out %s', (line, why) => {
    const { leftOut, said } = one(line, { dialect });
    expect(leftOut).toEqual([1]);
    expect(said(1)).toContain(why);
  });

  it('gives every job the last value of each variable, adds none, and leaves % alone', () => {
    const text = 'A=1\n@daily date +%F \\%\nA="2 "\nSHELL=/bin/bash\nHOME=/srv\nCRON_TZ=Asia/Tokyo\r\n';
    const [{ name, schedule, catchUp, ...job }] = plan(text, { dialect }).jobs;
    expect(job).toEqual({
      command: 'date +%F \\%',
      shell: '/bin/bash',
      timezone: 'Asia/Tokyo',
      env: { A: '2 ', SHELL: '/bin/bash', HOME: '/srv', CRON_TZ: 'Asia/Tokyo' },
    });
  });

  it('says what it cannot promise', () => {
    expect(one('*/5 4 * * * * x', { dialect }).said(1)).toContain('sixth field is the year');
    expect(one('30 2 * * * x', { dialect }).said(1)).toContain('when clocks change');
    expect(one('30 4 * * * x', { dialect }).said(1)).toBe('');
  });
});
