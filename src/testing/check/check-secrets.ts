import type { JobManifest } from '../../job/manifest.js';
import { Definitions } from '../../job/operators/definitions.js';
import { child, children, Sources, type Syntax } from '../../job/operators/syntax.js';
import { lookUpSecret } from '../../support/secret.js';

/** A sentence for each secret that is not set: those named while a job loads, and those spelled out in its functions. */
export function unsetSecrets(root: string, jobs: JobManifest[]): string[] {
  const places = new Map<string, string>();
  const sources = new Sources();
  const definitions = new Definitions(sources);
  const files = jobs.map(({ file }) => file);
  sources.visit(root, files, (syntax, lineOf) => {
    const name = secretNamedBy(syntax, definitions);
    if (name) places.set(name, lineOf(syntax));
  });
  return [...places].flatMap(([name, place]) => {
    const value = lookUpSecret(name, process.env, root);
    return typeof value === 'string' ? [] : `${place}: ${value.message}`;
  });
}

function secretNamedBy(call: Syntax, definitions: Definitions): string | undefined {
  if (call.type !== 'CallExpression' || definitions.of(child(call, 'callee')) !== 'secret') return undefined;
  const [name] = children(call, 'arguments').map((each) => definitions.of(each));
  return typeof name === 'object' && name.type === 'StringLiteral' ? String(name.node.value) : undefined;
}
