import { readFileSync } from 'node:fs';

function readProc(path) {
  try {
    return readFileSync(`/proc/${path}`, 'utf8');
  } catch {
    return '';
  }
}

/** Undefined for a process that has ended. */
function startTimeOf(pid) {
  const fields = readProc(`${pid}/stat`).split(') ').at(-1).split(' ');
  return fields[0] === 'Z' ? undefined : fields[19];
}

/** The processes that the soak set off. Each is known by its start time too, since ids are used again. */
export class Processes {
  #started = new Map();

  add(pid) {
    const time = startTimeOf(pid);
    if (time) this.#started.set(pid, time);
  }

  addChildrenOf(pid) {
    if (!this.isAlive(pid)) return;
    for (const child of readProc(`${pid}/task/${pid}/children`).match(/\d+/g) ?? []) this.add(Number(child));
  }

  isAlive(pid) {
    return this.#started.has(pid) && this.#started.get(pid) === startTimeOf(pid);
  }

  alive() {
    return [...this.#started.keys()].filter((pid) => this.isAlive(pid));
  }

  /** False if it had ended already. */
  kill(pid, signal = 'SIGKILL') {
    this.addChildrenOf(pid);
    try {
      return this.isAlive(pid) && process.kill(pid, signal);
    } catch {
      return false;
    }
  }
}
