import { bare, bindingOf, child, children, memberName, type Sources, type Syntax } from './syntax.js';

/** Where a value is written, or the name under which 'tidemark' exports it. `*` is that module itself. */
export type Definition = Syntax | string | undefined;

/** Follows names back to what they stand for: through constants, imports, and objects that nothing changes. */
export class Definitions {
  private readonly following = new Set<object>();

  constructor(private readonly sources: Sources) {}

  /** Gives the syntax itself where it can be followed no further. */
  of(given: Syntax): Definition {
    const syntax = bare(given);
    return this.once(syntax, () => {
      const name = syntax.type === 'MemberExpression' ? memberName(syntax) : undefined;
      return (name === undefined ? this.named(syntax) : this.member(this.of(child(syntax, 'object')), name)) ?? syntax;
    });
  }

  private named(syntax: Syntax): Definition {
    const binding = bindingOf(syntax);
    if (!binding || binding.constantViolations.length > 0 || binding.referencePaths.some(changesMember))
      return undefined;
    const { path } = binding;
    if (path.type === 'FunctionDeclaration') return path;
    if (path.type === 'VariableDeclarator') return this.variable(path, syntax.node.name ?? '');
    if (path.parentPath.type !== 'ImportDeclaration') return undefined;
    const module = this.module(child(path.parentPath, 'source'));
    if (path.type === 'ImportNamespaceSpecifier') return module;
    return this.member(module, path.type === 'ImportSpecifier' ? child(path, 'imported').node.name : 'default');
  }

  private variable(declarator: Syntax, name: string): Definition {
    const [id, init] = [child(declarator, 'id'), child(declarator, 'init')];
    if (!init.node || mayBeAbsent(id)) return undefined;
    if (id.type === 'Identifier') return this.of(init);
    const property = children(id, 'properties').find((each) => child(each, 'value').node?.name === name);
    return property && this.member(this.of(init), memberName(property));
  }

  private module(source: Syntax): Definition {
    return source.node.value === 'tidemark' ? '*' : this.sources.imported(source);
  }

  private member(owner: Definition, name: string | undefined): Definition {
    if (owner === undefined || name === undefined) return undefined;
    if (typeof owner === 'string') return owner === '*' ? name : undefined;
    if (owner.type === 'Program') return this.exported(owner, name);
    if (owner.type !== 'ObjectExpression') return undefined;
    // A later spread or computed key may replace it.
    const last = children(owner, 'properties').findLast((each) => [name, undefined].includes(memberName(each)));
    if (!last || memberName(last) !== name) return undefined;
    return last.type === 'ObjectMethod' ? last : this.of(child(last, 'value'));
  }

  private exported(program: Syntax, name: string): Definition {
    const statements = children(program, 'body');
    for (const statement of statements) {
      if (statement.type === 'ExportDefaultDeclaration' && name === 'default')
        return this.of(child(statement, 'declaration'));
      if (statement.type !== 'ExportNamedDeclaration') continue;
      const declared = program.scope.getBinding(name)?.path;
      if (declared?.isDescendant(statement)) return this.of(child(declared, 'id'));
      const specifier = children(statement, 'specifiers').find((each) => child(each, 'exported').node.name === name);
      if (specifier?.type !== 'ExportSpecifier') continue;
      const [local, source] = [child(specifier, 'local'), child(statement, 'source')];
      return source.node ? this.once(local, () => this.member(this.module(source), local.node.name)) : this.of(local);
    }
    return statements
      .filter(({ type }) => type === 'ExportAllDeclaration')
      .map((each) => this.once(each, () => this.member(this.module(child(each, 'source')), name)))
      .sort((a, b) => Number(typeof a === 'string') - Number(typeof b === 'string'))[0];
  }

  /** Ends a circle of names. */
  private once({ node }: Syntax, follow: () => Definition): Definition {
    if (this.following.has(node)) return undefined;
    this.following.add(node);
    const definition = follow();
    this.following.delete(node);
    return definition;
  }
}

/** As in `const extra: Expr | undefined = …`, whose author means to test it. */
export function mayBeAbsent(id: Syntax): boolean {
  return typeOf(id, 'typeAnnotation')?.type === 'TSUnionType';
}

export function typeOf(syntax: Syntax, field: 'typeAnnotation' | 'returnType'): Syntax | undefined {
  return children(syntax, field).map((annotation) => child(annotation, 'typeAnnotation'))[0];
}

function changesMember({ key, parentPath: member }: Syntax): boolean {
  if (key !== 'object') return false;
  const { type, node } = member.parentPath;
  return (type === 'AssignmentExpression' && member.key === 'left') || node.operator === 'delete';
}
