import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { checkData } from '../check-data.mjs';
import { checkConsumed, checkMetrics } from '../check-history.mjs';
import { Deliveries } from '../deliveries.mjs';
import { DATA_JOBS } from '../project.mjs';
import { createRandom } from '../random.mjs';
import { tally } from '../tally.mjs';
import { until } from '../until.mjs';
import { outstanding } from './at-rest.mjs';
import { causeOf, mayHaveEnded } from './causes.mjs';
import { checkBucket } from './check-bucket.mjs';
import { checkSlots } from './check-slots.mjs';
import { Cluster } from './cluster.mjs';
import { Tormentor } from './tormentor.mjs';

/** A later run heals a stale export, and a later kill a hung process. So the checks come after every so many faults. */
const FAULTS_PER_ROUND = 100;
/** The last faults of a round come after its last delivery, so that no newer version hides what they did. */
const FAULTS_AFTER_DELIVERIES = 8;
const DELIVERY_MS = 3000;
/** For a hang: far above the real time of any recovery on a busy machine. */
const PATIENCE_MS = 240_000;
const STOP_MS = 60_000;

class BucketDeliveries extends Deliveries {
  async write(_kind, name, text) {
    await this.inbox.put(`inbox/${name}`, text);
    this.writtenAt = Date.now();
  }
}

export class ClusterSoak {
  #faults = [];
  #runs = [];
  #recoveries = [];
  #awaitedChecks = [];

  constructor({ folder, services, variables, faults, gapMs, longestMs, seed, signal, progress }) {
    Object.assign(this, { folder, variables, wanted: faults, signal, progress });
    const cluster = new Cluster(folder);
    this.cluster = cluster;
    this.tormentor = new Tormentor({ cluster, random: createRandom(seed, 'faults'), gapMs, longestMs, signal });
    this.deliveries = new BucketDeliveries(cluster.bucket, services, createRandom(seed, 'deliveries'));
    cluster.on('died', ({ name }, death) => {
      if (mayHaveEnded(death, this.tormentor.terminated.has(death.pid))) return;
      this.#faults.push(`${name} ended by itself (${death.status}): ${death.lastLine}`);
    });
  }

  /** Gives the report. Whatever happens, it leaves no process. */
  async run() {
    const { cluster, tormentor } = this;
    const started = Date.now();
    try {
      await cluster.open(this.variables);
      await this.#begin();
      do {
        await this.#torment(Math.min(this.wanted, tormentor.landed.length + FAULTS_PER_ROUND));
        await this.#checkRound(await this.#recover());
        this.progress(`${tormentor.landed.length} faults, and ${this.#faults.length} failed checks`);
      } while (tormentor.landed.length < this.wanted && this.#faults.length === 0);
      await this.#checkEnd();
      return { ...this.#report(), seconds: Math.round((Date.now() - started) / 1000) };
    } finally {
      await tormentor.over();
      await cluster.close();
    }
  }

  /** Makes this round the last. */
  cutShort() {
    this.wanted = 0;
  }

  /** With a first version in place, even a short soak has rows to double and exports to leave behind. */
  async #begin() {
    const { cluster, deliveries } = this;
    deliveries.deliver();
    const isUnderWay = async () =>
      (await cluster.unhealthy()).length === 0 &&
      (await cluster.project.query("SELECT FROM datasets WHERE name = 'events'")).length > 0;
    if (!(await until(isUnderWay, PATIENCE_MS, this.signal, 500))) throw new Error('The cluster did not start.');
  }

  async #torment(total) {
    const { tormentor, deliveries } = this;
    const deadline = Date.now() + PATIENCE_MS;
    const wantsKinds = () => tormentor.missedKinds().length > 0 && Date.now() < deadline;
    deliveries.deliver();
    const steady = setInterval(() => deliveries.deliver(), DELIVERY_MS);
    try {
      while (tormentor.landed.length < Math.min(total, this.wanted) - FAULTS_AFTER_DELIVERIES || wantsKinds()) {
        await tormentor.deal();
        await tormentor.respite();
      }
    } finally {
      clearInterval(steady);
      await deliveries.written();
    }
    while (tormentor.landed.length < Math.min(total, this.wanted)) await tormentor.deal();
    await tormentor.over();
  }

  /** Nothing is run or restarted by hand. Gives the time at which the last fault ended. */
  async #recover() {
    const since = Date.now();
    let [left, quietLooks] = [[], 0];
    const isAtRest = async () => {
      left = await outstanding(this.cluster, this.deliveries, this.tormentor.terminated, since);
      quietLooks = left.length === 0 ? quietLooks + 1 : 0;
      return quietLooks === 2;
    };
    if (!(await until(isAtRest, PATIENCE_MS, this.signal, 500))) this.#faults.push(`It hangs: ${left.join('; ')}`);
    this.#recoveries.push(Math.round((Date.now() - since) / 1000));
    return since;
  }

  async #checkRound(since) {
    const { project } = this.cluster;
    const wrongData = await this.#checkData();
    await this.#readRuns();
    const ticks = (await project.tidemark('cat', 'dataset:ticks', '--format', 'csv')).match(/\d+/g).map(Number);
    this.#faults.push(
      ...wrongData,
      ...(await checkConsumed(project, this.#runs, this.deliveries)),
      ...checkSlots(this.#runs, ticks, since),
    );
  }

  /** A lost run that never reports back is checked on after ever longer pauses. Only those are cut short by hand. */
  async #checkData() {
    const { project, bucket } = this.cluster;
    const check = async () => {
      for (const name of ['out/events.csv', 'out/accounts']) await bucket.download(name, project.root);
      return checkData(`After ${this.tormentor.landed.length} faults`, project, this.deliveries.rows);
    };
    const wrong = await check();
    if (wrong.length === 0 || (await project.query('UPDATE late_writers SET check_at = 0 RETURNING 1')).length === 0)
      return wrong;
    this.#awaitedChecks.push(...wrong);
    await this.#recover();
    return check();
  }

  /** Metrics are compared for the jobs with no schedule, whose history stands still, and the bucket once all has stopped. */
  async #checkEnd() {
    const { cluster, signal } = this;
    const { processes } = cluster;
    await Promise.race([cluster.stop('SIGTERM', cluster.workers), sleep(STOP_MS, undefined, { ref: false })]);
    const scrapes = await Promise.all(cluster.schedulers.map((machine) => machine.get('/metrics')));
    void cluster.stop('SIGTERM');
    await until(() => processes.alive().length === 0, STOP_MS, signal);
    await this.#readRuns();
    const unexplained = this.#runs.filter(({ status, error }) => status === 'failed' && !causeOf(error));
    this.#faults.push(
      ...processes.alive().map((pid) => `Process ${pid} is left`),
      ...scrapes.flatMap((text = '') =>
        checkMetrics(
          text,
          this.#runs,
          DATA_JOBS.filter((job) => job !== 'fetch'),
        ),
      ),
      ...(await checkBucket(cluster)),
      ...unexplained.map(({ runId, error }) => `Run ${runId} failed of no fault that was dealt: ${error}`),
      ...this.tormentor.missedKinds().map((kind) => `No fault of this kind landed: ${kind}`),
    );
  }

  async #readRuns() {
    const text = await this.cluster.project.tidemark('runs', '--json', '--limit', '1000000');
    writeFileSync(join(this.folder, 'runs.json'), text);
    this.#runs = JSON.parse(text);
  }

  #report() {
    const { landed } = this.tormentor;
    const failed = this.#runs.filter(({ status }) => status === 'failed');
    return {
      dealt: landed.length,
      kinds: tally(landed.map(({ kind }) => kind)),
      phases: tally(landed.map(({ phase = 'no run' }) => phase)),
      files: this.deliveries.names.length,
      rows: this.deliveries.rows.length,
      runs: tally(this.#runs.map(({ status }) => status)),
      succeeded: tally(this.#runs.filter(({ status }) => status === 'succeeded').map(({ job }) => job)),
      failedOf: tally(failed.map(({ error }) => causeOf(error) ?? 'something else')),
      recoverySeconds: this.#recoveries,
      wrongUntilChecked: this.#awaitedChecks,
      faults: this.#faults,
    };
  }
}
