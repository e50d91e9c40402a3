import * as functions from '../../frame/expr/functions.js';
import { type Definitions, mayBeAbsent, typeOf } from './definitions.js';
import { type Binding, bare, bindingOf, child, children, memberName, type Syntax } from './syntax.js';

const MAKERS = [...Object.keys(functions), 'when'];

/** Tells from the source alone which values are expressions. What it cannot prove, it denies. */
export class Expressions {
  private readonly assumed = new Set<object>();

  constructor(private readonly definitions: Definitions) {}

  /** It is an expression whenever it is evaluated. */
  isCertain(given: Syntax): boolean {
    const syntax = this.definitions.of(given);
    if (typeof syntax !== 'object') return false;
    const variable = bindingOf(syntax);
    return this.assuming(variable?.path ?? syntax, () =>
      variable ? this.isAlwaysAssignedOne(variable) : this.prove(syntax),
    );
  }

  /** Its type says `Expr`. No compiler has checked that, so it may yet be undefined. */
  isDeclared(given: Syntax): boolean {
    const syntax = bare(given);
    const maker = syntax.type === 'CallExpression' ? this.definitions.of(child(syntax, 'callee')) : undefined;
    if (typeof maker === 'object') return maker.isFunction() && isExprType(typeOf(maker, 'returnType'));
    const { path } = bindingOf(syntax) ?? {};
    const id = path?.type === 'VariableDeclarator' ? child(path, 'id') : path;
    return id?.type === 'Identifier' && !id.node.optional && isExprType(typeOf(id, 'typeAnnotation'));
  }

  /** An array that holds an expression. */
  isList(given: Syntax): boolean {
    const pushed = (bindingOf(bare(given))?.referencePaths ?? [])
      .filter(({ parentPath }) => memberName(parentPath) === 'push')
      .flatMap(({ parentPath }) => children(parentPath.parentPath, 'arguments'));
    const list = this.definitions.of(given);
    if (typeof list !== 'object') return false;
    const isMapped = list.type === 'CallExpression' && memberName(child(list, 'callee')) === 'map';
    if (isMapped) return children(list, 'arguments').some((each) => this.makesOne(each));
    return [...children(list, 'elements'), ...pushed].some((each) => this.isCertain(each));
  }

  /** Takes for granted what is being proved, as `all = all.and(more)` and functions that call themselves need. */
  private assuming({ node }: Syntax, prove: () => boolean): boolean {
    if (this.assumed.has(node)) return true;
    this.assumed.add(node);
    const proven = prove();
    this.assumed.delete(node);
    return proven;
  }

  private prove(syntax: Syntax): boolean {
    const certain = (field: string): boolean => this.isCertain(child(syntax, field));
    switch (syntax.type) {
      case 'CallExpression':
        return this.isMethod(bare(child(syntax, 'callee'))) || this.makesOne(child(syntax, 'callee'));
      case 'ConditionalExpression':
        return certain('consequent') && certain('alternate');
      case 'LogicalExpression':
        return certain('left') && (syntax.node.operator !== '&&' || certain('right'));
      default:
        return false;
    }
  }

  private isMethod(callee: Syntax): boolean {
    const name = callee.type === 'MemberExpression' ? memberName(callee) : undefined;
    if (name === undefined || name in Object.prototype) return false;
    const object = bare(child(callee, 'object'));
    const isGroup = object.type === 'MemberExpression' && ['str', 'dt'].includes(memberName(object) ?? '');
    const owner = isGroup ? child(object, 'object') : object;
    return this.isDeclared(owner) || this.isCertain(owner);
  }

  private makesOne(callee: Syntax): boolean {
    const maker = this.definitions.of(callee);
    if (typeof maker !== 'object') return MAKERS.includes(maker ?? '');
    if (!maker.isFunction() || maker.node.async || maker.node.generator) return false;
    if (typeOf(maker, 'returnType')?.type === 'TSUnionType') return false;
    return this.assuming(maker, () => this.returnsOne(maker));
  }

  private returnsOne(maker: Syntax): boolean {
    const body = child(maker, 'body');
    if (body.type !== 'BlockStatement') return this.isCertain(body);
    const results: Syntax[] = [];
    body.traverse({
      ReturnStatement: (each) => {
        if (each.getFunctionParent()?.node === maker.node) results.push(child(each, 'argument'));
      },
    });
    const ends = children(body, 'body').at(-1)?.type === 'ReturnStatement';
    return ends && results.every((result) => result.node && this.isCertain(result));
  }

  private isAlwaysAssignedOne({ path, constantViolations }: Binding): boolean {
    if (path.type !== 'VariableDeclarator') return false;
    const id = child(path, 'id');
    if (id.type !== 'Identifier' || mayBeAbsent(id) || !child(path, 'init').node) return false;
    const isPlain = (each: Syntax): boolean =>
      each.type === 'AssignmentExpression' && child(each, 'left').type === 'Identifier';
    // The other operators leave an expression in place, or fail on it.
    const assigning = constantViolations.filter(({ node }) => ['=', '&&='].includes(node.operator ?? ''));
    const values = [child(path, 'init'), ...assigning.map((each) => child(each, 'right'))];
    return constantViolations.every(isPlain) && values.every((value) => this.isCertain(value));
  }
}

function isExprType(type: Syntax | undefined): boolean {
  const path = type?.type === 'TSTypeReference' ? bindingOf(child(type, 'typeName'))?.path : undefined;
  if (path?.type !== 'ImportSpecifier') return false;
  return child(path, 'imported').node.name === 'Expr' && child(path.parentPath, 'source').node.value === 'tidemark';
}
