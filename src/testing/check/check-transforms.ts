import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { JobManifest } from '../../job/manifest.js';
import type { Project } from '../../job/project.js';
import type { KnownInputs, Planned } from '../../run/plan-outputs.js';
import { LOAD_LIMIT_MS } from '../../scheduler/process/limit-loading.js';
import { RunProcess } from '../../scheduler/process/run-process.js';
import { systemClock } from '../../support/clock.js';
import { formatDuration } from '../../support/duration.js';
import { messageOf } from '../../support/errors.js';
import { resolvesWithin } from '../../support/resolves-within.js';
import type { Findings } from '../schemas/check-readers.js';
import { ColumnFlow } from '../schemas/column-flow.js';

/**
 * Calls the transforms of these jobs on empty frames, where the columns of an input are known. That happens in a child,
 * so a transform that prints, exits or hangs does not take the check with it. `told` are the lines whose misuse of an
 * expression is known already.
 */
export async function checkTransforms(
  project: Project,
  jobs: JobManifest[],
  { told = [], limitMs = LOAD_LIMIT_MS }: { told?: string[]; limitMs?: number } = {},
): Promise<Findings> {
  const planner = new ChildPlanner(project, limitMs);
  const findings: Findings = { problems: [], gaps: [] };
  const flow = new ColumnFlow(jobs, async (job, inputs) => {
    if (![...inputs.columns.values()].some(Boolean)) return { kind: 'unknown', reason: 'its transform was not called' };
    const planned = await planner.plan(job, inputs);
    if (planned.kind === 'planned') return planned;
    if (planned.kind === 'misused-expression' && told.includes(planned.line ?? '')) return planned;
    if (planned.kind === 'unknown') findings.gaps.push(`${job.file}: ${planned.reason}`);
    else if (planned.certain) findings.problems.push(`${job.file}: ${planned.reason}`);
    else
      findings.gaps.push(`${job.file}: its columns may depend on rows or parameters. Without them: ${planned.reason}`);
    return planned;
  });
  try {
    for (const job of jobs) await flow.plan(job);
  } finally {
    await planner.close();
  }
  return findings;
}

class ChildPlanner {
  private child: RunProcess | undefined;

  constructor(
    private readonly project: Project,
    private readonly limitMs: number,
  ) {}

  async plan(job: JobManifest, inputs: KnownInputs): Promise<Planned> {
    const isFirst = !this.child;
    // The usual scratch folder is in the state, which a check leaves alone.
    this.child ??= new RunProcess(this.project, systemClock, mkdtempSync(join(tmpdir(), 'tidemark-check-')));
    await this.child.started;
    const planning = this.child.rpc.call('plan', job.name, inputs);
    let reason = `its transform did not finish in ${formatDuration(this.limitMs)} on empty frames.`;
    try {
      if (await resolvesWithin(planning, this.limitMs)) return await planning;
      await this.close();
    } catch (error) {
      await this.close();
      // What ended the process may have been left behind by an earlier job.
      if (!isFirst) return this.plan(job, inputs);
      reason = messageOf(error);
    }
    return { kind: 'unknown', reason };
  }

  async close(): Promise<void> {
    await this.child?.destroy();
    this.child = undefined;
  }
}
