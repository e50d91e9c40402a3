import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { draws } from '../support/draws.js';
import { plan } from './support.js';

const UUID = '0f8fad5b-d9cb-469f-a165-70867728950e';
const daily = (command) => `0 4 * * * ${command}\n`;

it.each([
  ['PGPASSWORD=abc', true],
  ['MYSQL_PWD=abc', true],
  ['DBPASS=abc', true],
  ['DBPWD=abc', true],
  ['CACHE_BYPASS=all', false],
  ['API_KEY=abc123', true],
  ['AWS_SECRET_ACCESS_KEY=/wJalr/K7MDENG', true],
  ['DATABASE_URL=postgres://ann:abc@db/shop', true],
  ['HOOK=https://hooks.slack.com/services/T0/B0/abc', true],
  [`URL=https://hc-ping.com/${UUID}`, true],
  [`HC_ID=${UUID}`, true],
  ['GH=ghp_0123456789abcdefghij', true],
  ['DATABASE_URL=postgres://ann@db:5432/shop', false],
  ['SSH_KEY=/home/ann/.ssh/id', false],
  ['PGPASSFILE=/home/ann/.pgpass', false],
  ['RESTIC_PASSWORD_FILE=pw', false],
  ['SORT_KEY=customer_id', false],
  ['MAX_TOKENS=4096', false],
  ['USE_TOKEN=true', false],
  ['PASSWORD=""', false],
])('the variable %s', (setting, isSecret) => {
  const [name, value] = setting.split('=');
  expect(plan(`${setting}\n${daily('x')}`).secrets).toEqual(isSecret ? { [`CRON_${name}`]: value } : {});
});

it.each([
  [`x && curl -fsS https://hc-ping.com/${UUID}/$?`, UUID],
  [`curl https://checks.example.com/${UUID}`, UUID],
  ['curl https://hc-ping.com/fqOOd6-F4MMNuCEnzTU01w/backup', 'fqOOd6-F4MMNuCEnzTU01w'],
  ['curl "https://example.com/cron?a=1&api_key=abc123&b=2"', 'abc123'],
  ['curl -H "Authorization: Bearer abc.123" https://example.com', 'abc.123'],
  ["curl -H 'X-Api-Key: abc123' https://example.com", 'abc123'],
  ['curl -fsu ann:abc123 https://example.com', 'abc123'],
  [`curl -d '{"password":"abc 123"}' https://example.com`, 'abc 123'],
  [String.raw`curl -d "{\"token\":\"abc123\"}" https://example.com`, 'abc123'],
  ["/usr/bin/mysqldump -uroot -p'a$c 123' shop", 'a$c 123'],
  [String.raw`mysql -pabc\!123`, 'abc!123'],
  ['PGPASSWORD=abc123 psql', 'abc123'],
  ['psql postgres://ann:abc123@db/shop', 'abc123'],
  ["ssh db 'load --password abc123 --all'", 'abc123'],
  ['curl --user ann+ci@example.com:abc123 https://example.com', 'abc123'],
  [String.raw`smbclient //nas/share -U ann\%abc123 -c ls`, 'abc123'],
  ['ldapsearch -D cn=ann -w abc123', 'abc123'],
  ['mosquitto_pub -t a -P abc123', 'abc123'],
  [`runitor -uuid ${UUID} -- backup`, UUID],
  ['wget -q https://example.com/cron/Zx9aB7cD3eF5gH1iJ2kL4', 'Zx9aB7cD3eF5gH1iJ2kL4'],
  ['sshpass -p abc123 scp a b:', 'abc123'],
  ['openssl enc -pass pass:abc123', 'abc123'],
  ['echo abc123 | docker login --password-stdin', 'abc123'],
])('in %s', (command, value) => {
  const { code, secrets, jobs } = plan(daily(command));
  expect(Object.values(secrets)).toEqual([value]);
  expect(code.toLowerCase()).not.toContain(value.toLowerCase());
  expect(jobs[0].command).toContain(Object.keys(secrets)[0]);
});

it.each([
  'curl -H "Authorization: Bearer $TOKEN" https://example.com:8443/a@b',
  `sh -c 'load --password "$PASSWORD"'`,
  'load --password=$(cat /etc/pw) --token-file t --key $HOME/k --password 2>/dev/null',
  'find /var/lib/mysql -print; mkdir -p /x; mysqldump -p shop',
  'docker run -u 1000:1000 -p 80:80 app',
])('none in %s', (command) => expect(plan(daily(command))).toMatchObject({ secrets: {}, jobs: [{ command }] }));

it('gives each value a name of its own, and shares one that .env has already', () => {
  const text = ['one', 'two', 'one', 'old'].map((value) => `TOKEN=${value}\n${daily('x')}`).join('');
  const variables = new Map([
    ['CRON_TOKEN', 'old'],
    ['CRON_TOKEN_2', undefined],
  ]);
  const { jobs, secrets } = plan(text, { existing: { variables } });
  expect(jobs.map(({ env }) => env.TOKEN.secret)).toEqual([
    'CRON_TOKEN_3',
    'CRON_TOKEN_4',
    'CRON_TOKEN_3',
    'CRON_TOKEN',
  ]);
  expect(secrets).toEqual({ CRON_TOKEN_3: 'one', CRON_TOKEN_4: 'two' });
});

it('keeps a secret out of comments, names, input, other lines and messages', () => {
  const text = `# Uses Tr0ub4dor-3\n${daily('rm Tr0ub4dor-3')}PASSWORD=Tr0ub4dor-3\n${daily('x%Tr0ub4dor-3')}TOKEN="Tr0ub4dor-3" #\n`;
  const { code, jobs, said } = plan(text);
  expect(code + said(5)).not.toMatch(/tr0ub4dor/i);
  expect(jobs).toMatchObject([{ description: 'Uses [secret]' }, { stdin: { value: 'Tr0ub4dor-3\n' } }]);
});

it.each([
  ['', 'x `y --password abc123`'],
  ['', String.raw`x --password='abc'\''123'`],
  ['', 'x --password=abc*123'],
  ['', 'x --password #abc123'],
  ['SHELL=/usr/bin/fish', 'x --password abc123'],
])('moves the whole command where a variable might mean something else: %s %s', (setting, command) => {
  const { code, jobs, said } = plan(`${setting}\n${daily(command)}`);
  expect(code).not.toMatch(/abc/);
  expect(jobs[0].command).toBe(command);
  expect(said(2)).toContain('all of the command goes to .env');
});

it('the shell makes the same words of a command with its secrets moved', () => {
  const text = (units) =>
    fc.array(fc.constantFrom(...units), { minLength: 1, maxLength: 4 }).map((all) => all.join(''));
  const names = ['--password=', ' --token ', 'Bearer ', 'https://u:', '@h', 'ab1', 'é', '#', '=', ':'];
  const piece = fc.oneof(
    text([...names, ' ', '$V', '\\ ', "\\'", '\\$', '~', '{a,b}']),
    text([...names, ' ', '"', '$V', '$', '\\n', ';']).map((inner) => `'${inner}'`),
    text([...names, ' ', "'", '$V', '\\"', '\\$', '\\n', '$(echo token=x1)', '`echo a`']).map((inner) => `"${inner}"`),
  );
  const command = fc.array(piece, { minLength: 1, maxLength: 4 }).map((pieces) => `show ${pieces.join('')}`);
  const run = (shell, line, env) => {
    const script = `show() { printf '<%s>' "$@"; }; ${line}`;
    return spawnSync(shell, ['-c', script], { env: { V: 'v w', HOME: '/h', ...env }, encoding: 'utf8' }).stdout;
  };
  let rewritten = 0;
  for (const line of fc.sample(command, draws(14, 250))) {
    const { jobs, secrets } = plan(`@daily ${line}\n`, { dialect: 'supercronic' });
    if (jobs[0].command === line) continue;
    rewritten++;
    for (const shell of ['/bin/sh', '/bin/bash'])
      expect(run(shell, jobs[0].command, secrets), line).toBe(run(shell, line));
  }
  expect(rewritten).toBeGreaterThan(20);
});

it('no job is named after what may be a key', () => {
  expect(plan(daily('wget https://example.com/cron/k3y9x7')).jobs).toMatchObject([{ name: 'wget-example-com' }]);
});
