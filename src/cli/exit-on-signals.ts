/** A signal's default action would skip the removal of the engine's scratch folder. */
export function exitOnSignals(): void {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.once(signal, () => {
      // Once the exit handlers are done, the signal ends the process. Node.js itself would wait for the engine's
      // thread, which may be waiting for this one to give it Arrow rows.
      process.once('exit', () => process.kill(process.pid, signal));
      process.exit();
    });
  }
}
