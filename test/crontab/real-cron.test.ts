import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { nextRuns } from '../../src/schedule/next-runs.js';
import { scratch, tidemark } from '../support/cli.js';
import { draws } from '../support/draws.js';
import { describeWithCron, makeProbe, startCron } from './real-cron.js';
import { plan } from './support.js';

const MINUTE = 60_000;
const NOON = Date.UTC(2026, 5, 1, 12);
const text = (lines) => `${lines.join('\n')}\n`;
const marks = (schedules) => text(schedules.map((schedule, at) => `${schedule} echo ${at} >> $FIRED`));

/** Which of the schedules fire at a time once they are imported. One that is left out never does. */
function imported(schedules, timezone) {
  const { jobs, lines } = plan(marks(schedules), { machine: { timezone } });
  const fires = ({ schedule }, time) => Number(nextRuns(schedule, { timezone, from: new Date(time - 1) })[0]) === time;
  return (time) => jobs.flatMap((job, at) => (fires(job, time) ? schedules[lines[at] - 1] : [])).sort();
}

const named = (schedules, fired) => fired.flatMap((at) => schedules[at] ?? []).sort();

describeWithCron("beside Debian's cron", () => {
  it('commands get the same arguments, variables, folder and input', async () => {
    const probe = makeProbe();
    const home = join(scratch({ "it's home/a.csv": '' }), "it's home");
    const each = (...commands) => commands.map((command) => `1 12 * * * ${probe.path} ${command}`);
    const own = text([
      ...each(String.raw`defaults ~ "$LATER" 100\% a\\\\b 'c\\d' '\n' $0 # a comment%one%%two \% \\% \x\ `),
      `HOME=${home}`,
      ...['LATER = two  words  ', `"QUOTED"='  in front'`, 'EMPTY=""', `TWICE="'x'"`, 'HASH=a # b', 'LOGNAME=other'],
      ...['PATH=$PATH:~/bin:/usr/bin:/bin', 'MAILTO=""', 'TZ=Asia/Tokyo', String.raw`PGPASSWORD=it's $x "y" \n # z`],
      ...each('variables *.csv "$LATER" $HASH%ends%'),
      ...['SHELL=/bin/bash', 'PGPASSWORD=another-one', 'LATER=changed'],
      ...each(
        String.raw`secrets {a,b} --password='p w$' "https://u:pa\$\$@db/x" 'x token=abc y' https://hc-ping.com/0f8fad5b-d9cb-469f-a165-70867728950e/$?%password=hunter2`,
      ),
    ]);
    const system = text([`HOME=${home}`, `SHELL=${probe.path}`, `1\t12 * * *\troot as  written \\%  %\\`]);
    const moveTo = await startCron({ own, system, from: NOON });
    await moveTo(NOON + MINUTE);
    const byCron = probe.take();
    expect(Object.keys(byCron).sort()).toEqual(['-c', 'defaults', 'secrets', 'variables']);

    const root = scratch({ own, system });
    expect((await tidemark(root, ['import', 'own'])).code).toBe(0);
    expect((await tidemark(root, ['import', 'system', '--system'])).code).toBe(0);
    const runner = { HOME: root, LOGNAME: 'runner', SHELL: '/bin/false', PGPASSWORD: undefined, TZ: undefined };
    for (const file of readdirSync(join(root, 'jobs')))
      expect(await tidemark(root, ['run', file.replace('.ts', '')], runner)).toMatchObject({ code: 0 });
    const byTidemark = probe.take();
    // The shell sets these by itself, from what the runner has.
    for (const { env } of Object.values(byCron)) for (const name of ['SHLVL', '_', 'OLDPWD']) delete env[name];
    expect(byTidemark).toMatchObject(byCron);
    for (const name of ['LATER', 'PGPASSWORD', 'TZ']) expect(byTidemark.defaults.env).not.toHaveProperty(name);
  });

  it('jobs fire on the same days, for schedules drawn at random', async () => {
    const field = (first, last, names = []) => {
      const number = fc.constantFrom(...Array.from({ length: last - first + 1 }, (_, at) => first + at), ...names);
      const step = fc.constantFrom('', '', '/2', '/3', '/7');
      const term = fc.oneof(
        number,
        step.map((each) => `*${each}`),
        fc.tuple(number, number, step).map(([from, to, each]) => `${from}-${to}${each}`),
      );
      return fc.array(term, { minLength: 1, maxLength: 2 }).map((terms) => terms.join(','));
    };
    const days = fc.tuple(field(1, 31), field(1, 3, ['JAN', 'feb']), field(0, 7, ['sun', 'Mon', 'fri', 'sat']));
    const drawn = fc.sample(days, draws(14, 40)).map((fields) => `0 0 ${fields.join(' ')}`);
    const chosen = [
      '*/2 * 1',
      '1-31/2 * 1',
      '13 * 5',
      '* * 7',
      '* * 5-7',
      '* * fri-sun,2',
      '9-2 * 1',
      '9-2,*/5 * 1',
      '* * 5#2,1',
    ];
    const schedules = [
      ...new Set([...drawn, ...chosen.map((each) => `0 0 ${each}`), '@weekly', '@monthly', '@yearly', '@midnight']),
    ];
    const ours = imported(schedules, 'UTC');
    const moveTo = await startCron({ own: marks(schedules), from: Date.UTC(2025, 11, 31) });
    for (let day = 1; day <= 46; day++) {
      const time = Date.UTC(2026, 0, day);
      expect(ours(time), new Date(time).toISOString()).toEqual(named(schedules, await moveTo(time)));
    }
  });

  it.each([
    ['forward', Date.UTC(2026, 2, 29, 1)],
    ['back', Date.UTC(2026, 9, 25, 1)],
  ])('jobs fire at the same minutes when clocks go %s', async (direction, shift) => {
    const schedules = [
      '30 2 * * *',
      '59 1 * * *',
      '5 3 * * *',
      '*/20 * * * *',
      '*/25 2 * * *',
      '10 */2 * * *',
      '@hourly',
    ];
    schedules.push('5-55/25 1,3 * * *', '50-10,07 * * * *', '*/90 * * * *', '3~9 22-4,3 * * *');
    const ours = imported(schedules, 'Europe/Berlin');
    const from = shift - (direction === 'back' ? 32 : 12) * MINUTE;
    // cron makes up for skipped times in their order, so this line is the last.
    const own = `0 3 * * * echo three >> $FIRED\n${marks(schedules)}`;
    const moveTo = await startCron({ own, zone: 'Europe/Berlin', from });
    for (let time = from + MINUTE; time <= shift + (direction === 'back' ? 65 : 31) * MINUTE; time += MINUTE) {
      const fired = await moveTo(time, direction === 'forward' && time === shift ? 'three' : 'tick');
      expect(ours(time), new Date(time).toISOString()).toEqual(named(schedules, fired));
    }
  });

  it('differs where the import says that it does', async () => {
    const probe = makeProbe();
    const own = text(['PADDED=" a "', 'CRON_TZ=Asia/Tokyo', `1 12 * * * ${probe.path} zone`]);
    const unended = `1 12 * * * root ${probe.path} unended`;
    await (await startCron({ own, system: unended, from: NOON }))(NOON + MINUTE);
    expect(probe.take()).toEqual({ zone: expect.objectContaining({ env: expect.objectContaining({ PADDED: ' a' }) }) });

    const { jobs, said } = plan(own);
    expect(jobs).toMatchObject([{ timezone: 'Asia/Tokyo', env: { PADDED: ' a ' } }]);
    expect(said(1)).toContain("Debian's cron drops them");
    expect(said(2)).toContain("Debian's cron ignores CRON_TZ");
    expect(plan(unended, { dialect: 'system' }).said(1)).toContain('does not end with a newline');
  });
});
