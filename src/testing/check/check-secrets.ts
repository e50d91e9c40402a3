import type { JobManifest } from '../../job/manifest.js';
import { Definitions } from '../../job/operators/definitions.js';
import { child, children, Sources, type Syntax } from '../../job/operators/syntax.js';
import { jobEnvironment } from '../../scheduler/process/job-environment.js';
import { lookUpSecret } from '../../support/secret.js';

/** A sentence for each secret that is not set: those named while a job loads, and those spelled out in its functions. */
export function unsetSecrets(root: string, jobs: JobManifest[]): string[] {
  const places = new Map(jobs.flatMap(({ file, secrets = [] }) => secrets.map((name) => [name, file])));
  const sources = new Sources();
  const definitions = new Definitions(sources);
  const files = jobs.map(({ file }) => file);
  sources.visit(root, files, (syntax, lineOf) => {
    const name = secretNamedBy(syntax, definitions);
    if (name) places.set(name, lineOf(syntax));
  });
  return [...places].flatMap(([name, place]) => {
    const value = lookUpSecret(name, jobEnvironment(process.env), root);
    if (typeof value === 'string') return [];
    if (process.env[name])
      return `${place}: the secret ${name} is not set for jobs, since it is the runner's own. Use another name.`;
    return `${place}: ${value.message}`;
  });
}

function secretNamedBy(call: Syntax, definitions: Definitions): string | undefined {
  if (call.type !== 'CallExpression' || definitions.of(child(call, 'callee')) !== 'secret') return undefined;
  const [name] = children(call, 'arguments').map((each) => definitions.of(each));
  return typeof name === 'object' && name.type === 'StringLiteral' ? String(name.node.value) : undefined;
}
