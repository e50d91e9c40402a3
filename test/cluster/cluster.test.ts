import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PutObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { expect, it, onTestFinished } from 'vitest';
import { requestRun } from '../../src/scheduler/operations/request-run.js';
import { countLiveWorkers } from '../../src/state/workers.js';
import { expectGone, jobFile } from '../process/support.js';
import { scratch, tidemark } from '../support/cli.js';
import { PASSWORD, POSTGRES_PROGRAMS, query, usePostgres } from '../support/postgres.js';
import { startS3 } from '../support/s3.js';
import { describeWith } from '../support/system.js';
import { startCluster } from './cluster.js';

/** Holds one run in the middle of its job's code. `code` is what that job calls. */
function createGate() {
  const folder = scratch();
  const [armed, held] = ['armed', 'held'].map((name) => join(folder, name));
  return {
    code: `
      import { existsSync } from 'node:fs';
      async function gate(ctx) {
        if (!existsSync(${JSON.stringify(armed)})) return;
        writeFileSync(${JSON.stringify(armed)}, JSON.stringify({ runId: ctx.runId, pid: process.pid, worker: process.ppid }));
        renameSync(${JSON.stringify(armed)}, ${JSON.stringify(held)});
        while (existsSync(${JSON.stringify(held)}) && !ctx.signal.aborted) await new Promise((wake) => setTimeout(wake, 50));
      }`,
    async catchRun(cause) {
      writeFileSync(armed, '');
      await cause();
      await expect.poll(() => existsSync(held)).toBe(true);
      return JSON.parse(readFileSync(held, 'utf8'));
    },
    release: () => rmSync(held),
  };
}

async function startBucket() {
  const { env, stop } = await startS3();
  onTestFinished(stop);
  const client = new S3Client({
    endpoint: env.AWS_ENDPOINT_URL,
    region: env.AWS_REGION,
    forcePathStyle: true,
    credentials: { accessKeyId: env.AWS_ACCESS_KEY_ID, secretAccessKey: env.AWS_SECRET_ACCESS_KEY },
  });
  return { env, put: (Key, Body) => client.send(new PutObjectCommand({ Bucket: 'bucket', Key, Body })) };
}

const countingJob = (gate) =>
  jobFile(
    'count',
    `incremental: { version: 1 },
    inputs: { rows: files('s3://bucket/inbox/*.csv', { trigger: true, settle: '0s' }) },
    outputs: { counts: dataset('counts') },
    transform: async ({ rows }, ctx) => {
      ctx.log.info('counting on', process.ppid);
      await gate(ctx);
      return { counts: rows.groupBy('delivery').agg({ n: count() }) };
    }`,
    `import { count, dataset, files } from 'tidemark'; ${gate.code}`,
  );

describeWith(POSTGRES_PROGRAMS, 'a cluster', () => {
  const postgres = usePostgres();

  it('counts every delivery exactly once while its processes are killed and frozen', { timeout: 600_000 }, async () => {
    const [gate, bucket] = [createGate(), await startBucket()];
    const files = {
      'jobs/count.ts': countingJob(gate),
      'jobs/tick.ts': jobFile('tick', `schedule: '*/10 * * * * *', catchUp: 'all', overlap: 'queue', run() {}`),
    };
    const variables = {
      ...bucket.env,
      TIDEMARK_DATABASE_URL: await postgres.createDatabase(),
      TIDEMARK_DATASETS: 's3://bucket/datasets',
    };
    const { runs, output, startScheduler, startWorker } = await startCluster(files, variables);
    const [first, second, ...workers] = await Promise.all([
      startScheduler(),
      startScheduler(),
      startWorker(),
      startWorker(),
    ]);
    const deliver = (n) => bucket.put(`inbox/${n}.csv`, `delivery\n${`d${n}\n`.repeat(n)}`);
    const workerOf = (run) => workers.find(({ pid }) => pid === run.worker);
    const statusOf = async ({ runId }) => (await runs('count')).find((run) => run.runId === runId).status;
    const untilCounted = (n) =>
      expect.poll(async () => (await runs('count')).filter(({ status }) => status === 'succeeded')).toHaveLength(n);

    await deliver(1);
    await untilCounted(1);

    // A worker and a scheduler are killed.
    const killed = await gate.catchRun(() => deliver(2));
    workerOf(killed).kill('SIGKILL');
    first.kill('SIGKILL');
    await expectGone(killed.pid);
    gate.release();
    await untilCounted(2);
    expect(await statusOf(killed)).toBe('interrupted');
    const [third, replacement] = await Promise.all([startScheduler(), startWorker()]);
    workers.push(replacement);

    // A worker and a scheduler freeze, and wake after another worker has committed the same delivery.
    const frozen = await gate.catchRun(() => deliver(3));
    for (const each of [workerOf(frozen), second]) each.kill('SIGSTOP');
    gate.release();
    await untilCounted(3);
    for (const each of [workerOf(frozen), second]) each.kill('SIGCONT');
    await expectGone(frozen.pid);
    expect(await statusOf(frozen)).toBe('interrupted');

    // The database crashes, and a run goes on to its commit in the meantime.
    const patient = await gate.catchRun(() => deliver(4));
    await postgres.stop();
    gate.release();
    await expect.poll(async () => (await third.fetch('/healthcheck')).status).toBe(503);
    await postgres.start();
    await untilCounted(4);
    expect(await statusOf(patient)).toBe('succeeded');
    await deliver(5);
    await untilCounted(5);

    const { stdout } = await tidemark(scratch(files), ['cat', 'counts', '--format', 'csv'], variables);
    expect(stdout.trim().split(/\r?\n/).sort()).toEqual(['d1,1', 'd2,2', 'd3,3', 'd4,4', 'd5,5', 'delivery,n']);
    const slots = (await runs('tick')).filter(({ attempt }) => attempt === 1).map(({ slot }) => slot);
    expect(slots.length).toBeGreaterThan(2);
    expect(slots).toEqual(slots.map((_, n) => slots[0] + n * 10_000));

    const jobMetrics = async (scheduler) =>
      (await (await scheduler.fetch('/metrics')).text()).match(/^job_.*"count".*/gm);
    expect(await jobMetrics(second)).toContain('job_runs_total{job_name="count",status="succeeded"} 5');
    await expect.poll(async () => String(await jobMetrics(second)) === String(await jobMetrics(third))).toBe(true);
    const log = await third.fetch(`/api/v1/runs/${patient.runId}/logs`);
    expect(await log.text()).toContain(`counting on ${patient.worker}`);
    expect(output()).not.toContain(PASSWORD);
  });

  it('keeps a run that the queue lost, and hands over the run of a worker that is stopped', async () => {
    const gate = createGate();
    const url = await postgres.createDatabase();
    const files = { 'jobs/job.ts': jobFile('job', 'run: gate', gate.code) };
    const { store, runs, startScheduler, startWorker } = await startCluster(files, { TIDEMARK_DATABASE_URL: url });
    const statuses = async () => (await runs('job')).map(({ status }) => status);

    const doomed = await startScheduler();
    await requestRun(store, 'job', {});
    await expect.poll(async () => (await query(url, 'select from tidemark_queue.job')).rowCount).toBe(1);
    doomed.kill('SIGKILL');
    await doomed.exited;
    await query(url, 'drop schema tidemark_queue cascade');

    const starting = [];
    await gate.catchRun(() => starting.push(startScheduler(), startWorker('--drain', '0s')));
    const [scheduler, worker] = await Promise.all(starting);
    await expect.poll(() => countLiveWorkers(store.db, store.now())).toBe(1);
    worker.kill('SIGTERM');
    expect(await worker.exited).toEqual([0, null]);
    expect(await countLiveWorkers(store.db, store.now())).toBe(0);
    expect(await statuses()).toEqual(['interrupted', 'queued']);

    const next = await startWorker();
    await expect.poll(statuses).toEqual(['interrupted', 'succeeded']);
    await expect.poll(next.log).toContain('Run ended');

    // Neither needs the database in order to stop.
    await postgres.stop();
    onTestFinished(postgres.start);
    for (const each of [scheduler, next]) each.kill('SIGTERM');
    expect(await Promise.all([scheduler.exited, next.exited])).toEqual([
      [0, null],
      [0, null],
    ]);
  });
});
