import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, it, onTestFinished } from 'vitest';
import { POSTGRES_PROGRAMS } from '../support/postgres.js';
import { describeWith } from '../support/system.js';

const MAIN = fileURLToPath(new URL('../../bench/soak/main.mjs', import.meta.url));
const KILLS = 20;

function soak(...args) {
  return new Promise((resolve) => {
    const child = execFile(process.execPath, [MAIN, ...args], (_, stdout, stderr) => resolve({ stdout, stderr }));
    // Not SIGKILL: the soak has file systems to unmount.
    onTestFinished(() => void child.kill('SIGTERM'));
  });
}

// The soak mounts small file systems where it may. With prlimit it can run out of room anywhere else.
describeWith(['mkfifo', 'prlimit', 'psql', ...POSTGRES_PROGRAMS], 'the soak', () => {
  it('finds nothing lost, doubled or left after kills and a full disk', { timeout: 600_000 }, async () => {
    const { stdout, stderr } = await soak('--kills', String(KILLS), '--seed', '1');
    expect(stdout, stderr).not.toBe('');
    const report = JSON.parse(stdout);
    expect(report.faults, stderr).toEqual([]);
    expect(report.kills).toBeGreaterThanOrEqual(KILLS);
    expect(report.fullDisk.met).not.toEqual({});
  });
});

describeWith(['mkfifo', 'psql', ...POSTGRES_PROGRAMS], "the cluster's soak", () => {
  it('finds nothing lost, doubled, stale or hung after every kind of fault', { timeout: 900_000 }, async () => {
    const { stdout, stderr } = await soak('--cluster', '--faults', '19', '--gap-ms', '200', '--longest-ms', '1500');
    expect(stdout, stderr).not.toBe('');
    const report = JSON.parse(stdout);
    expect(report.faults, stderr).toEqual([]);
    expect(Object.keys(report.kinds)).toHaveLength(19);
  });
});
