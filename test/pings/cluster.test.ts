import { expect, it } from 'vitest';
import { startCluster } from '../cluster/cluster.js';
import { jobFile } from '../process/support.js';
import { POSTGRES_PROGRAMS, usePostgres } from '../support/postgres.js';
import { describeWith } from '../support/system.js';
import { KEY, rid } from './support.js';

describeWith(POSTGRES_PROGRAMS, 'in a cluster', () => {
  const postgres = usePostgres();

  it('a run starts at one scheduler and ends at another, and is timed out once', async () => {
    const files = {
      'jobs/dump.ts': jobFile('dump', 'ping: true'),
      'jobs/lost.ts': jobFile('lost', "ping: true, timeout: '100ms'"),
      'jobs/report.ts': jobFile('report', "after: 'dump', command: 'true'"),
      'jobs/warm.ts': jobFile('warm', "schedule: '@reboot', command: 'true'"),
    };
    const variables = { TIDEMARK_DATABASE_URL: await postgres.createDatabase(), TIDEMARK_PING_KEY: KEY };
    const { runs, output, startScheduler, startWorker } = await startCluster(files, variables);
    const statuses = async (job) => (await runs(job)).map(({ status }) => status);
    const [one, two] = await Promise.all([startScheduler(), startScheduler()]);

    await one.fetch(`/ping/${KEY}/lost/start`);
    await expect.poll(() => statuses('lost')).toEqual(['timed_out']);
    await one.fetch(`/ping/${KEY}/dump/start?rid=${rid(1)}`);
    one.kill('SIGKILL');
    await two.fetch(`/ping/${KEY}/dump?rid=${rid(1)}`, { method: 'POST', body: '{"stats": {"rows": 7}}' });
    expect(await runs('dump')).toMatchObject([
      { status: 'succeeded', startedAt: expect.any(Number), stats: { rows: 7 } },
    ]);

    await startWorker();
    for (const job of ['report', 'warm']) await expect.poll(() => statuses(job)).toEqual(['succeeded']);
    expect(await (await two.fetch('/metrics')).text()).toContain('job_consecutive_failures{job_name="lost"} 1');
    expect(output()).not.toContain(KEY);
  });
});
