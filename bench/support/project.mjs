import { cpSync, linkSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { CACHE, CLI, ROOT } from './places.mjs';
import { runNode } from './processes.mjs';

/** A project in a folder that is removed when the benchmarks end. */
export class Project {
  constructor() {
    mkdirSync(CACHE, { recursive: true });
    this.root = mkdtempSync(join(CACHE, 'project-'));
    process.setMaxListeners(0).once('exit', () => rmSync(this.root, { recursive: true, force: true }));
  }

  /** Creates the folder of a file, and gives the file's path. */
  place(name) {
    const path = join(this.root, name);
    mkdirSync(dirname(path), { recursive: true });
    return path;
  }

  /** `options` is the source of the job's options after its name. */
  addJob(name, options) {
    const imports = "import { col, count, dataset, defineJob, files, postgres, schema, t } from 'tidemark';";
    writeFileSync(
      this.place(`jobs/${name}.ts`),
      `${imports}\nexport default defineJob({ name: '${name}', ${options} });`,
    );
    return this;
  }

  addShippedJob(name) {
    cpSync(join(ROOT, 'jobs', name), this.place(`jobs/${name}`), { recursive: true });
    return this;
  }

  link(file, name) {
    linkSync(file, this.place(name));
    return this;
  }

  write(name, content) {
    writeFileSync(this.place(name), content);
    return this;
  }

  forget() {
    rmSync(join(this.root, '.tidemark'), { recursive: true, force: true });
  }

  async run(job) {
    const measured = await runNode([CLI, 'run', job, '--json'], this.root);
    return { ...measured, stats: JSON.parse(measured.stdout).stats };
  }

  async rows(dataset) {
    const { stdout } = await runNode([CLI, 'cat', dataset, '--format', 'json'], this.root);
    return JSON.parse(stdout);
  }
}
