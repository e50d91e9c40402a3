/**
 * Each kind of fault. `share` is its number of cards in the deck. `at` says what it is aimed at: a `run` in some phase
 * or the `worker` of that run, a `scheduler`, `any` of the two, or the whole `cluster`. `strike` gets the `machine`,
 * and `over`, which resolves when the fault is to end. It tells whether the fault met anything.
 */
export const FAULTS = {
  'kill a run': { share: 7, at: 'run', strike: ({ cluster, run }) => cluster.processes.kill(run.pid) },
  'kill a worker': { share: 5, at: 'worker', strike: signal('SIGKILL') },
  'kill a scheduler': { share: 5, at: 'scheduler', strike: signal('SIGKILL') },
  'stop a worker or a scheduler': { share: 3, at: 'any', strike: terminate },
  'freeze a run': { share: 5, at: 'run', strike: ({ machine, run, over }) => machine.freeze([run.pid], over) },
  'freeze a worker': { share: 5, at: 'worker', strike: freezeDaemon },
  'freeze a worker and its runs': { share: 6, at: 'worker', strike: freezeMachine },
  'freeze a scheduler': { share: 6, at: 'scheduler', strike: freezeDaemon },
  'crash the database': { share: 2, at: 'cluster', isBrief: true, strike: restart('SIGQUIT') },
  'restart the database': { share: 1, at: 'cluster', isBrief: true, strike: restart('SIGINT') },
  'cut connections': { share: 10, at: 'any', strike: onProxies((proxy) => proxy.cut()) },
  'silence open connections': { share: 6, at: 'any', strike: onProxies((proxy) => proxy.silence()) },
  'silence new connections too': { share: 3, at: 'any', strike: onProxies((proxy, over) => proxy.partition(over)) },
  "lose a commit's answer": { share: 10, at: 'any', strike: onProxies((proxy, over) => proxy.loseCommit(over)) },
  'S3 fails': { share: 6, at: 'any', strike: onS3('fail') },
  'S3 throttles everyone': { share: 3, at: 'cluster', isBrief: true, strike: throttle },
  'S3 stalls': { share: 7, at: 'any', strike: onS3('stall') },
  'S3 acts and does not answer': { share: 5, at: 'worker', isBrief: true, strike: onS3('lose') },
  'S3 cuts its answers short': { share: 5, at: 'any', isBrief: true, strike: onS3('truncate') },
};

const any = async (landings) => (await Promise.all(landings)).includes(true);

function signal(name) {
  return ({ cluster, machine }) => cluster.processes.kill(machine.daemon.pid, name);
}

/** The checks wait for it to end. Before it listens, a daemon has no handler for the signal. */
function terminate({ cluster, machine, terminated }) {
  const { pid, url } = machine.daemon;
  if (!url || terminated.has(pid) || !cluster.processes.kill(pid, 'SIGTERM')) return false;
  terminated.add(pid);
  return true;
}

function freezeDaemon({ machine, over }) {
  return machine.freeze([machine.daemon.pid], over);
}

function freezeMachine({ cluster, machine, over }) {
  const runs = cluster.runs().filter((run) => run.machine === machine);
  return machine.freeze([machine.daemon.pid, ...runs.map(({ pid }) => pid)], over);
}

function restart(name) {
  return async ({ cluster, over }) => {
    if (cluster.isRestarting) return false;
    cluster.isRestarting = true;
    await Promise.all([cluster.postgres.halt(name), over]);
    await cluster.postgres.start();
    cluster.isRestarting = false;
    return true;
  };
}

function onProxies(act) {
  return ({ cluster, machine, run, over }) => {
    const proxies = run?.job === 'copy' ? [machine.state, cluster.warehouse] : [machine.state];
    return any(proxies.map((proxy) => act(proxy, over)));
  };
}

function onS3(behaviour) {
  return ({ machine, over }) => machine.s3.misbehave(behaviour, over);
}

function throttle({ cluster, over }) {
  return any(cluster.machines.map(({ s3 }) => s3.misbehave('throttle', over)));
}
