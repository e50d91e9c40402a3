import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { checkData } from './check-data.mjs';
import { checkFiles } from './check-files.mjs';
import { checkConsumed, checkFailures, checkMetrics, checkProduced, countRebuilds } from './check-history.mjs';
import { Daemon } from './daemon.mjs';
import { Deliveries } from './deliveries.mjs';
import { NO_ROOM, openDisks } from './disks.mjs';
import { Killer } from './killer.mjs';
import { Processes } from './processes.mjs';
import { createProject, DATA_JOBS, INBOX_READERS, JOBS } from './project.mjs';
import { createRandom } from './random.mjs';
import { tally } from './tally.mjs';
import { until } from './until.mjs';

const KILLS_PER_FULL_DISK = 40;
/** For a hang: far above the real time of any step on a busy machine. */
const PATIENCE_MS = 120_000;

export class Soak {
  #faults = [];
  #fullDisks = {};
  #noRoomLines = 0;

  constructor({ folder, services, variables, kills, seed, diskMethods, signal, progress }) {
    Object.assign(this, { folder, services, kills, signal, progress, inbox: join(folder, 'inbox') });
    mkdirSync(this.inbox);
    this.project = createProject(join(folder, 'soaked'), this.inbox, variables);
    this.processes = new Processes();
    const shared = { project: this.project, processes: this.processes, pipe: join(folder, 'phases') };
    this.scheduler = new Daemon({ ...shared, command: 'serve', logFile: join(folder, 'serve.log') });
    this.killer = new Killer({ ...shared, scheduler: this.scheduler, random: createRandom(seed, 'kills') });
    this.deliveries = new Deliveries(this.inbox, services, createRandom(seed, 'deliveries'));
    this.random = createRandom(seed, 'disks');
    this.storage = openDisks(diskMethods, {
      ...shared,
      scheduler: this.scheduler,
      megabytes: 32 + Math.ceil(kills / 4),
    });
  }

  /** Gives the report. Whatever happens, it leaves no process and no mount. */
  async run() {
    const started = Date.now();
    try {
      await this.#torment();
      await this.#recover();
      const runs = await this.#check();
      return { ...(await this.#report(runs)), seconds: Math.round((Date.now() - started) / 1000) };
    } finally {
      this.killer.close();
      await this.scheduler.stop('SIGKILL');
      for (const pid of this.processes.alive()) this.processes.kill(pid);
      this.storage.close();
    }
  }

  /** Goes on to the checks after the next kill. */
  cutShort() {
    this.kills = 0;
  }

  async #torment() {
    const { scheduler, killer, deliveries } = this;
    scheduler.on('line', (line) => (this.#noRoomLines += Number(NO_ROOM.test(line))));
    scheduler.on('died', ({ status, wasServing, lastLine }) => {
      // It may refuse to start on a full disk, if it says so.
      if (wasServing || !NO_ROOM.test(lastLine)) this.#faults.push(`serve ended by itself (${status}): ${lastLine}`);
    });
    killer.on('kill', () => {
      deliveries.deliver();
      if (killer.kills % 25 === 0) this.progress(`${killer.kills} kills`);
      if (killer.kills >= this.kills && killer.missedPhases().length === 0) killer.isArmed = false;
    });
    scheduler.start();
    deliveries.deliver();
    const steady = setInterval(() => deliveries.deliver(), 1000);
    try {
      const { disks } = this.storage;
      const episodes = disks.length && Math.max(disks.length, Math.floor(this.kills / KILLS_PER_FULL_DISK));
      for (let episode = 0; episode < episodes && this.kills > 0; episode++) {
        await this.#killUntil(() => killer.kills >= (this.kills * (episode + 1)) / (episodes + 1));
        await this.#runOutOfRoom(disks[episode % disks.length]);
      }
      await this.#killUntil(() => !killer.isArmed);
    } finally {
      clearInterval(steady);
      await deliveries.written();
    }
  }

  async #killUntil(isDone) {
    while (!isDone()) {
      const { kills } = this.killer;
      await this.#wait('A run to kill', () => isDone() || this.killer.kills > kills);
    }
  }

  /** The disk stays full until the product has said so, and a little longer. Kills go on. */
  async #runOutOfRoom(disk) {
    const before = this.#noRoomLines;
    let spareBytes = this.random.below(200_000);
    await this.#wait(`A report of the full disk (${disk.name})`, () => {
      disk.fill(spareBytes);
      spareBytes = Math.floor(spareBytes * 0.8);
      return this.#noRoomLines > before;
    });
    await sleep(this.random.below(3000));
    disk.free();
    this.#fullDisks[disk.name] = (this.#fullDisks[disk.name] ?? 0) + 1;
  }

  async #recover() {
    const { scheduler, project, deliveries } = this;
    await this.#catchUp();
    // A short soak may have let a cursor read only once, which cannot show a row that is read twice.
    const once =
      "SELECT job FROM runs WHERE job IN ('copy', 'fetch') GROUP BY job HAVING sum(status = 'succeeded') < 2";
    if (project.query(once).length > 0) {
      deliveries.deliver();
      await deliveries.written();
      await this.#catchUp();
    }
    // A start sweeps at once what would otherwise wait for up to five minutes.
    await scheduler.stop('SIGTERM');
    scheduler.start();
    await this.#wait('The last start', () => scheduler.url);
  }

  /** Nothing is run by hand: the scheduler has to catch up by itself. */
  async #catchUp() {
    const { scheduler, project, deliveries } = this;
    const isAtRest = () => {
      const [{ busy, consumed }] = project.query(`SELECT
        (SELECT count(*) FROM runs WHERE status IN ('queued', 'running')) + (SELECT count(*) FROM leases) AS busy,
        (SELECT count(*) FROM consumed WHERE stamp <> '' AND job <> 'script' AND removed_in IS NULL) AS consumed`);
      return busy === 0 && consumed >= INBOX_READERS.length * deliveries.names.length;
    };
    if (!(await until(() => scheduler.url && isAtRest(), PATIENCE_MS, this.signal))) {
      this.#faults.push('The scheduler did not catch up');
    }
  }

  async #check() {
    const { scheduler, project, processes, deliveries } = this;
    const metrics = await (await fetch(`${scheduler.url}/metrics`)).text();
    await scheduler.stop('SIGTERM');
    await until(() => processes.alive().length === 0, 10_000, this.signal);
    this.#faults.push(...processes.alive().map((pid) => `Process ${pid} is left`), ...checkFiles(project));

    const runs = JSON.parse(await project.tidemark('runs', '--json', '--limit', '1000000'));
    const rebuilt = createProject(
      join(this.folder, 'rebuilt'),
      this.inbox,
      await this.services.variablesFor('rebuilt'),
    );
    for (const job of DATA_JOBS) await rebuilt.tidemark('run', job);
    const data = await Promise.all([
      checkData('After the soak', project, deliveries.rows),
      checkData('In a clean rebuild', rebuilt, deliveries.rows),
    ]);
    this.#faults.push(
      ...data.flat(),
      ...(await checkConsumed(project, runs, deliveries)),
      ...checkProduced(runs),
      ...checkMetrics(metrics, runs, JOBS),
      ...checkFailures(runs, deliveries.stalled),
    );
    return runs;
  }

  async #report(runs) {
    const { killer, deliveries } = this;
    return {
      kills: killer.kills,
      landed: killer.landed,
      killsByJob: killer.byJob,
      fullDisk: { method: this.storage.method, met: this.#fullDisks },
      files: { ...deliveries.counts, stalled: deliveries.stalled.length },
      rows: deliveries.rows.length,
      runs: tally(runs.map(({ status }) => status)),
      rebuilds: await countRebuilds(this.project),
      faults: this.#faults,
    };
  }

  async #wait(what, condition) {
    if (!(await until(condition, PATIENCE_MS, this.signal))) throw new Error(`${what} did not come in time.`);
  }
}
