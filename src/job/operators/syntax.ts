import { readFileSync, realpathSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createTranspiler, isTypeScript } from '../transpile.js';

// The part of Babel's interface that is used. The transpiler brings Babel, but not its types.

export interface Syntax {
  type: string;
  /** Under which field of its parent it stands. */
  key: string | number;
  parentPath: Syntax;
  node: {
    name?: string;
    value?: unknown;
    operator?: string;
    computed?: boolean;
    optional?: boolean;
    async?: boolean;
    generator?: boolean;
    loc: { filename: string; start: { line: number } };
  };
  scope: { getBinding(name: string): Binding | undefined };
  get(field: string): Syntax | Syntax[];
  isFunction(): boolean;
  isDescendant(of: Syntax): boolean;
  getFunctionParent(): Syntax | null;
  traverse(visitor: Record<string, (syntax: Syntax) => void>): void;
}

export interface Binding {
  path: Syntax;
  identifier: Syntax['node'];
  /** Where it is assigned after its declaration. */
  constantViolations: Syntax[];
  referencePaths: Syntax[];
}

export function child(syntax: Syntax, field: string): Syntax {
  return syntax.get(field) as Syntax;
}

export function children(syntax: Syntax, field: string): Syntax[] {
  return [syntax.get(field)].flat().filter(({ node }) => node);
}

/** Without the type assertions around it. */
export function bare(syntax: Syntax): Syntax {
  const isAssertion = /^TS(As|Satisfies|NonNull)Expression$|^TSTypeAssertion$/.test(syntax.type);
  return isAssertion ? bare(child(syntax, 'expression')) : syntax;
}

/** The `b` of `a.b`, or of the property `b: …`. */
export function memberName(syntax: Syntax): string | undefined {
  if (!['MemberExpression', 'ObjectProperty', 'ObjectMethod'].includes(syntax.type)) return undefined;
  const { node, type } = child(syntax, syntax.type === 'MemberExpression' ? 'property' : 'key');
  if (type === 'StringLiteral') return String(node.value);
  return syntax.node.computed ? undefined : node.name;
}

export function bindingOf({ type, scope, node }: Syntax): Binding | undefined {
  return type === 'Identifier' ? scope.getBinding(node.name ?? '') : undefined;
}

/** Users' files, each parsed once. None is run. */
export class Sources {
  private readonly programs = new Map<string, Syntax | undefined>();

  /** Undefined if it does not parse, which loading it will report. */
  parse(file: string): Syntax | undefined {
    if (!this.programs.has(file)) this.programs.set(file, parse(file));
    return this.programs.get(file);
  }

  /** Goes through these files and the project's files that they import. `lineOf` gives `FILE:LINE`. */
  visit(root: string, files: string[], visitor: (syntax: Syntax, lineOf: (syntax: Syntax) => string) => void): void {
    const realRoot = realpathSync(root);
    const lineOf = ({ node }: Syntax): string => `${relative(realRoot, node.loc.filename)}:${node.loc.start.line}`;
    const programs = new Set(files.map((file) => this.parse(join(realRoot, file))));
    for (const program of programs) {
      program?.traverse({
        enter: (syntax) => {
          if (isImportText(syntax)) programs.add(this.imported(syntax));
          visitor(syntax, lineOf);
        },
      });
    }
  }

  /** The user's own file that the text of an import names. */
  imported({ node }: Syntax): Syntax | undefined {
    if (node.value === 'tidemark') return undefined;
    const url = createTranspiler(node.loc.filename).esmResolve(String(node.value), { try: true });
    const isOwn = /^file:(?!.*\/node_modules\/).*\.[cm]?[jt]s$/.test(url ?? '');
    return url && isOwn ? this.parse(fileURLToPath(url)) : undefined;
  }
}

function isImportText({ type, key, parentPath }: Syntax): boolean {
  if (type !== 'StringLiteral') return false;
  return key === 'source' || (parentPath.type === 'CallExpression' && child(parentPath, 'callee').type === 'Import');
}

function parse(file: string): Syntax | undefined {
  let program: Syntax | undefined;
  const keep = ({ path }: { path: Syntax }): never => {
    program = path;
    throw new Error('Stops the transpiler before it changes the tree.');
  };
  createTranspiler(file).options.transform?.({
    filename: file,
    source: readFileSync(file, 'utf8'),
    ts: isTypeScript(file),
    babel: { parserOpts: { sourceFilename: file }, plugins: [{ pre: keep, visitor: {} }] },
  });
  return program;
}
