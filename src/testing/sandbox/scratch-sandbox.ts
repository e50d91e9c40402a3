import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readFile } from '../../formats/read-file.js';
import type { ReadOptions } from '../../formats/read-options.js';
import { checkOptions } from '../../frame/arguments.js';
import type { Frame } from '../../frame/frame.js';
import { exportToFile } from '../../job/exports/file.js';
import type { Project } from '../../job/project.js';
import { checkOverrides, type LoadedJob } from '../../job/resolve-job.js';
import { requestRun } from '../../scheduler/operations/request-run.js';
import { registerJob } from '../../state/jobs/register-jobs.js';
import { getRun } from '../../state/runs/read-runs.js';
import { openStore, type Store } from '../../state/store.js';
import { atPlace } from '../../support/at-place.js';
import { TidemarkError } from '../../support/errors.js';
import { hide } from '../../support/hiding/hide.js';
import { withTestSecrets } from '../../support/secret.js';
import { Deliveries } from './deliveries.js';
import { dumpState } from './dump-state.js';
import type { JobToTest, RunOptions, Sandbox, TestRun } from './model.js';
import { detached, firstRejects, readOutput } from './read-results.js';
import { relocate } from './relocate.js';
import { runInProcess } from './run-in-process.js';
import { seedOutputs } from './seed-outputs.js';
import { TestClock, timeOf } from './test-clock.js';
import type { TestProject } from './test-project.js';

export class ScratchSandbox implements Sandbox {
  private readonly deliveries: Deliveries;
  private readonly runIds: number[] = [];
  private readonly remove = (): void => rmSync(this.root, { recursive: true, force: true });

  private constructor(
    readonly root: string,
    private readonly tested: TestProject,
    /** The project with its state and datasets moved into the sandbox. */
    private readonly project: Project,
    private readonly store: Store,
    private readonly clock: TestClock,
  ) {
    this.deliveries = new Deliveries(root);
    process.once('exit', this.remove);
  }

  /** Opens a sandbox for the work, and removes it afterwards whatever the outcome, unless it is to be kept. */
  static async use<T>(tested: TestProject, keep: boolean, work: (sandbox: ScratchSandbox) => Promise<T>): Promise<T> {
    const root = mkdtempSync(join(tmpdir(), 'tidemark-sandbox-'));
    const stateDir = join(root, '.tidemark');
    const project = { ...tested.project, stateDir, datasetsRoot: join(stateDir, 'datasets') };
    const clock = new TestClock();
    const sandbox = new ScratchSandbox(root, tested, project, await openStore(project, clock, {}), clock);
    try {
      return await withTestSecrets(() => work(sandbox));
    } finally {
      await sandbox.close(keep);
    }
  }

  load(job: JobToTest): Promise<LoadedJob> {
    return this.tested.load(job);
  }

  async run(job: JobToTest, options: RunOptions = {}): Promise<TestRun> {
    return this.runLoaded(await this.load(job), options);
  }

  /** Relative paths in the options start at `from`. */
  async runLoaded(job: LoadedJob, options: RunOptions, from = this.project.root): Promise<TestRun> {
    checkOptions('run', options, ['inputs', 'previous', 'params', 'now', 'slot', 'full', 'mayFail']);
    const { name } = job.manifest;
    if (options.now !== undefined) this.clock.set(timeOf('now', options.now));
    await this.store.transaction((tx) => registerJob(tx, job.manifest, this.store.now()));
    await this.deliver(job, options, from);
    const slot = options.slot === undefined ? undefined : timeOf('slot', options.slot);
    const { runId } = await requestRun(this.store, name, { params: options.params, full: options.full, slot });
    const run = await (this.runsProgram(job)
      ? this.execute(job, runId, this.project.root)
      : this.execute(this.confined(job), runId, this.root));
    if (run.error === undefined || options.mayFail) return run;
    throw new TidemarkError(`Job "${name}" failed: ${run.error}`);
  }

  async read(path: string, options?: ReadOptions): Promise<Frame> {
    return detached(await readFile(join(this.root, relocate(path)), options, path));
  }

  private async deliver(job: LoadedJob, { inputs = {}, previous }: RunOptions, from: string): Promise<void> {
    checkOverrides('input', inputs, job.inputs);
    for (const input of job.inputs) {
      const data = Object.hasOwn(inputs, input.name) ? inputs[input.name] : undefined;
      if (data === undefined) continue;
      await atPlace(`input "${input.name}"`, () => this.deliveries.deliver(job.manifest.name, input, data, from));
    }
    if (previous) await seedOutputs(this.store, this.project.datasetsRoot, job, previous);
  }

  /** A program needs the real project, which holds its script. It is not run if the test gives what it produces. */
  private runsProgram({ manifest: { name, kind }, inputs }: LoadedJob): boolean {
    if (kind !== 'function' && kind !== 'command') return false;
    const left = inputs.filter((input) => !this.deliveries.has(name, input));
    if (left.length === inputs.length) return true;
    if (left.length === 0) return false;
    throw new TidemarkError(
      `Give "${left[0]?.name}" too, to stand in for all that job "${name}" produces, or no input, to have it really run.`,
    );
  }

  /** The job with its inputs and exports moved into the sandbox. An export that cannot be moved is left out. */
  private confined(job: LoadedJob): LoadedJob {
    const { name } = job.manifest;
    return {
      ...job,
      definition: job.inputs.some(({ produced }) => produced) ? { ...job.definition, run: () => {} } : job.definition,
      inputs: job.inputs.map((input) => ({
        ...this.deliveries.inputFor(name, input, this.tested.standIn(name, input.name)),
        isStoodIn: true,
      })),
      outputs: job.outputs.map((output) => ({
        ...output,
        exports: output.exports.flatMap(({ file }) => (file ? exportToFile(relocate(file.path), file.options) : [])),
      })),
    };
  }

  private async execute(job: LoadedJob, runId: number, root: string): Promise<TestRun> {
    const { store, clock, project } = this;
    const log: string[] = [];
    const around = {
      project: { ...project, root },
      clock,
      scratch: join(project.stateDir, 'scratch'),
      log: (_: string, message: string) => log.push(hide(message)),
    };
    this.runIds.push(runId);
    const exportId = await runInProcess(store, job, runId, around);
    const { details, stats, drift, ...ended } = await getRun(store.db, runId);
    // In service an export that failed is tried again by a run of its own. That run's failure is the test's too.
    const retried = exportId !== undefined && !ended.error;
    if (retried) await runInProcess(store, job, exportId, around);
    const error = retried ? (await getRun(store.db, exportId)).error : ended.error;

    const outputs: [string, Frame][] = [];
    for (const output of job.outputs)
      outputs.push([output.name, await readOutput(store.db, project.datasetsRoot, output)]);
    return {
      status: error ? 'failed' : ended.status,
      error: error?.stack ?? error?.message,
      outputs: Object.fromEntries(outputs),
      stats,
      drift,
      rejects: await firstRejects(project.datasetsRoot, details?.rejects ?? []),
      notes: details?.notes ?? [],
      rebuild: details?.rebuild,
      log,
    };
  }

  private async close(keep: boolean): Promise<void> {
    if (keep) writeFileSync(join(this.root, 'state.json'), await dumpState(this.store.db, this.runIds));
    await this.store.close();
    process.off('exit', this.remove);
    if (!keep) this.remove();
  }
}
