import { Definitions } from './definitions.js';
import { Expressions } from './expressions.js';
import { bare, bindingOf, child, children, memberName, Sources, type Syntax } from './syntax.js';

export interface Misuse {
  /** `FILE:LINE` */
  line: string;
  message: string;
}

const METHODS: Record<string, string> = {
  '&&': 'a.and(b)',
  '&': 'a.and(b)',
  '||': 'a.or(b), or a.fillNull(b) for a default',
  '|': 'a.or(b)',
  '??': 'a.fillNull(b)',
  '!': 'a.not()',
  '~': 'a.not()',
  '===': 'a.eq(b), or a.isNull()',
  '==': 'a.eq(b), or a.isNull()',
  '!==': 'a.ne(b), or a.isNotNull()',
  '!=': 'a.ne(b), or a.isNotNull()',
  '>': 'a.gt(b)',
  '>=': 'a.gte(b)',
  '<': 'a.lt(b)',
  '<=': 'a.lte(b)',
  '+': 'a.add(b), or concat(a, b) for text',
  '-': 'a.sub(b), or a.mul(-1) for a sign',
  '*': 'a.mul(b)',
  '/': 'a.div(b)',
  '%': 'a.mod(b)',
  '**': 'a.pow(b)',
};
const BRANCH = 'when(condition, a).otherwise(b), or filter(condition)';

/** Finds JavaScript's own operators applied to expressions, in the jobs' files and the project's files that they import. */
export function findMisuses(root: string, files: string[]): Misuse[] {
  const sources = new Sources();
  const expressions = new Expressions(new Definitions(sources));
  const misuses = new Map<string, Misuse>();
  sources.visit(root, files, (syntax, lineOf) => {
    for (const [operand, message] of misusesAt(syntax, expressions)) {
      const line = lineOf(operand);
      misuses.set(line + message, { line, message });
    }
  });
  return [...misuses.values()];
}

type Found = [operand: Syntax, message: string][];

function misusesAt(syntax: Syntax, expressions: Expressions): Found {
  const operator = syntax.node.operator ?? '';
  const certain = (...fields: string[]): Syntax[] =>
    fields.flatMap((field) => children(syntax, field)).filter((each) => expressions.isCertain(each));
  const tested = (field: string): Syntax[] => children(syntax, field).flatMap((each) => results(each, expressions));
  const told = (operands: Syntax[], fault: string, cure = METHODS[operator]): Found =>
    cure ? operands.map((operand) => [operand, `${fault}. Write ${cure}.`]) : [];
  const keepsOne = (sign: string): Found => {
    const operands = sign === '&&' ? tested('left') : certain('left');
    const dropped = operands.length === 0 && joinsDeclared(syntax, expressions) ? [syntax] : operands;
    return told(
      dropped,
      `${sign} keeps one side and drops the other, as an expression is always true to JavaScript`,
      METHODS[sign],
    );
  };
  const cannot = (sign: string, operands: Syntax[]): Found =>
    told(operands, `${sign} does not work on an expression`, METHODS[sign]);

  switch (syntax.type) {
    case 'LogicalExpression':
      return keepsOne(operator);
    case 'AssignmentExpression': {
      const sign = operator.slice(0, -1);
      return ['&&', '||', '??'].includes(sign) ? keepsOne(sign) : cannot(sign, certain('left', 'right'));
    }
    case 'UnaryExpression':
      return operator === '!'
        ? told(tested('argument'), '! of an expression is always false')
        : cannot(operator, certain('argument'));
    case 'BinaryExpression':
      if (!/^[=!]=/.test(operator)) return cannot(operator, certain('left', 'right'));
      return told(
        certain('left', 'right').filter(
          (side) => isNew(side) || isConstant(child(syntax, side.key === 'left' ? 'right' : 'left')),
        ),
        `${operator} compares the expression itself, not its values`,
      );
    case 'IfStatement':
    case 'ConditionalExpression':
    case 'WhileStatement':
      return told(
        tested('test').filter((test) => !isGuard(test, syntax)),
        'an expression is always true to JavaScript, so this takes the same branch whatever the rows hold',
        BRANCH,
      );
    case 'SwitchStatement':
      return told(certain('discriminant'), 'switch compares the expression itself, not its values', BRANCH);
    case 'TemplateLiteral':
      if (syntax.key === 'quasi') return [];
      return told(
        certain('expressions'),
        'a template string cannot hold an expression',
        'concat(a, b), or tag the template with sql',
      );
    case 'CallExpression':
      return misusedInCall(syntax, expressions);
    default:
      return [];
  }
}

function misusedInCall(call: Syntax, expressions: Expressions): Found {
  const [callee, [first]] = [child(call, 'callee'), children(call, 'arguments')];
  const method = memberName(callee) ?? '';
  if (!first) return [];
  if (['includes', 'has'].includes(method) && isNew(first) && expressions.isCertain(first))
    return [[first, `${method}() looks for the expression itself, not its values. Write a.isIn([…]).`]];
  if (callee.node.name === 'Boolean' && expressions.isCertain(first))
    return [[first, "Boolean() of an expression is always true. Write a.cast('boolean'), or a.isNotNull()."]];
  if (method !== 'reduce' || first.type !== 'ArrowFunctionExpression') return [];
  const body = child(first, 'body');
  const sign = body.node.operator ?? '';
  const joinsBoth =
    ['&&', '||'].includes(sign) && ['left', 'right'].every((side) => child(body, side).type === 'Identifier');
  if (!joinsBoth || !expressions.isList(child(callee, 'object'))) return [];
  return [[body, `${sign} keeps one of these expressions and drops the others. Write ${METHODS[sign]}.`]];
}

/** The expressions that a test can come to, as `b` does in `wanted && b`. */
function results(given: Syntax, expressions: Expressions): Syntax[] {
  const syntax = bare(given);
  if (syntax.type === 'LogicalExpression' && syntax.node.operator === '&&')
    return results(child(syntax, 'right'), expressions);
  return expressions.isCertain(syntax) ? [syntax] : [];
}

/** As in `(a: Expr, b: Expr) => a && b`. In a test, that only asks whether both were given. */
function joinsDeclared(syntax: Syntax, expressions: Expressions): boolean {
  const isValue = syntax.key !== 'test' && syntax.key !== 'left' && syntax.parentPath.node.operator !== '!';
  return (
    isValue &&
    syntax.node.operator !== '??' &&
    ['left', 'right'].every((side) => expressions.isDeclared(child(syntax, side)))
  );
}

/** As in `if (extra) rows = rows.filter(extra)`, which is needless but right. */
function isGuard(test: Syntax, branching: Syntax): boolean {
  return (bindingOf(test)?.referencePaths ?? []).some((use) => use.node !== test.node && use.isDescendant(branching));
}

/** Made on the spot, and so identical to nothing. */
function isNew(syntax: Syntax): boolean {
  return bare(syntax).type === 'CallExpression';
}

function isConstant(syntax: Syntax): boolean {
  return bare(syntax).type.endsWith('Literal');
}
