// Reads one call of a function, on what is known of its arguments. Each piece of code is read once, whatever branches
// and loops it lies in: uses only add up, and no name that is followed ever changes its value.
import type { AnyNode, CallExpression, Function as FunctionNode, MemberExpression, Property } from 'acorn';
import { childrenOf } from '../../../closure/free-names.js';
import { binary, callMethod, unary } from './built-ins.js';
import { isFunction, type Names } from './names.js';
import {
  arrayOf,
  type Container,
  constantOf,
  derivedFrom,
  IS_SPREAD,
  isNumber,
  knownValue,
  memberOf,
  release,
  releaseAll,
  UNKNOWN,
  type Value,
} from './values.js';

/** Thrown for code that can reach variables in ways that are not followed. */
export class Unreadable {}

export interface Surroundings {
  /** A captured variable, or a global. */
  freeVariable(name: string): Value;
  call(callee: Value, args: readonly Value[]): Value;
  /** The container itself, or UNKNOWN if it is known to change. */
  made(container: Container): Value;
}

const UNREADABLE_NAMES = new Set(['arguments', 'eval']);
/** Their children are statements, or expressions whose values go where they are not followed. */
const PLAIN_SYNTAX = new Set([
  ...['Block', 'Empty', 'If', 'Switch', 'For', 'While', 'DoWhile', 'Try', 'Throw'].map((name) => `${name}Statement`),
  ...['New', 'This', 'Await', 'Yield', 'Import'].map((name) => `${name}Expression`),
  ...['SwitchCase', 'CatchClause'],
]);

export class Frame {
  private readonly variables = new Map<string, Value>();
  /** An inner function may mention a variable before its declaration has been read. */
  private readonly readEarly = new Set<string>();
  private returned: Value[] = [];

  constructor(
    private readonly names: Names,
    private readonly around: Surroundings,
  ) {}

  /** The arguments beyond `args` are `rest`. */
  run({ params, body, async, generator }: FunctionNode, args: readonly Value[], rest = knownValue(undefined)): Value {
    const outer = this.returned;
    const results: Value[] = [];
    this.returned = results;
    if (params.at(-1)?.type === 'RestElement') releaseAll(args.slice(params.length - 1));
    for (const [index, parameter] of params.entries()) this.bind(parameter, args[index] ?? rest);
    const value = this.read(body);
    if (body.type !== 'BlockStatement') results.push(value);
    else if (body.body.at(-1)?.type !== 'ReturnStatement') results.push(UNKNOWN);
    this.returned = outer;
    return async || generator || results.some((result) => result !== results[0]) ? releaseAll(results) : results[0];
  }

  private read(node: AnyNode): Value {
    if (isFunction(node)) return release(this.run(node, [], UNKNOWN));
    switch (node.type) {
      case 'Literal':
        return node.regex === undefined ? knownValue(node.value) : UNKNOWN;
      case 'Identifier':
        return this.variable(node.name);
      case 'ChainExpression':
      case 'ExpressionStatement':
        return this.read(node.expression);
      case 'SequenceExpression':
        return this.readAll(node.expressions).at(-1) as Value;
      case 'TemplateLiteral':
        return derivedFrom(this.readAll(node.expressions));
      case 'MemberExpression':
        return memberOf(this.read(node.object), this.keyOf(node));
      case 'CallExpression':
        return this.call(node);
      case 'UnaryExpression':
        return node.operator === 'delete' ? this.change(node.argument) : unary(node.operator, this.read(node.argument));
      case 'BinaryExpression':
        return binary(node.operator, this.read(node.left), this.read(node.right));
      case 'LogicalExpression':
      case 'ConditionalExpression': {
        const parts = this.readAll('test' in node ? [node.test, node.consequent, node.alternate] : childrenOf(node));
        return derivedFrom(parts, parts.slice(-2).every(isNumber));
      }
      case 'AssignmentExpression':
        release(this.read(node.right));
        return this.change(node.left);
      case 'UpdateExpression':
        return this.change(node.argument);
      case 'SpreadElement':
        return release(this.read(node.argument), IS_SPREAD);
      case 'ArrayExpression': {
        const items = node.elements.map((element) => (element === null ? UNKNOWN : this.read(element)));
        const isPlain = node.elements.every((element) => element !== null && element.type !== 'SpreadElement');
        return isPlain ? this.around.made(arrayOf(items, node)) : releaseAll(items);
      }
      case 'ObjectExpression': {
        const members = node.properties.map((member) => this.member(member));
        if (members.some(([name]) => name === undefined)) return releaseAll(members.map(([, value]) => value));
        return this.around.made({ kind: 'object', members: new Map(members as [string, Value][]), origin: node });
      }
      default:
        this.readStatement(node);
        return UNKNOWN;
    }
  }

  private readStatement(node: AnyNode): void {
    if (node.type === 'ReturnStatement') {
      this.returned.push(node.argument ? this.read(node.argument) : UNKNOWN);
    } else if (node.type === 'VariableDeclaration') {
      for (const { id, init } of node.declarations) this.bind(id, init ? this.read(init) : UNKNOWN);
    } else if (node.type === 'ForInStatement' || node.type === 'ForOfStatement') {
      release(this.read(node.right), 'is looped over');
      if (node.left.type === 'VariableDeclaration') this.read(node.left);
      else this.change(node.left);
      this.read(node.body);
    } else if (PLAIN_SYNTAX.has(node.type)) {
      for (const child of childrenOf(node)) {
        const value = this.read(child);
        if (child.type !== 'ExpressionStatement') release(value);
      }
    } else if (node.type !== 'BreakStatement' && node.type !== 'ContinueStatement') {
      throw new Unreadable();
    }
  }

  private readAll(nodes: readonly AnyNode[]): Value[] {
    return nodes.map((node) => this.read(node));
  }

  private variable(name: string): Value {
    if (UNREADABLE_NAMES.has(name)) throw new Unreadable();
    if (this.names.unstable.has(name)) return UNKNOWN;
    if (!this.names.declared.has(name)) return this.around.freeVariable(name);
    if (!this.variables.has(name)) this.readEarly.add(name);
    return this.variables.get(name) ?? UNKNOWN;
  }

  private keyOf(node: MemberExpression | Pick<Property, 'key' | 'computed'>): Value {
    const key = 'key' in node ? node.key : node.property;
    return !node.computed && key.type === 'Identifier' ? knownValue(key.name) : this.read(key);
  }

  /** It has no name unless it is a plain field. */
  private member(node: AnyNode): [name: string | undefined, value: Value] {
    if (node.type !== 'Property') return [undefined, this.read(node)];
    const key = this.keyOf(node);
    const name = constantOf(key);
    release(key);
    const isPlain = node.kind === 'init' && typeof name === 'string' && name !== '__proto__';
    return [isPlain ? name : undefined, this.read(node.value)];
  }

  private call({ callee, arguments: given }: CallExpression): Value {
    // In `(row?.method)()` the row is `this` too.
    const target = callee.type === 'ChainExpression' ? callee.expression : callee;
    const args = this.readAll(given);
    const isSpread = given.some(({ type }) => type === 'SpreadElement');
    if (target.type !== 'MemberExpression') {
      const fn = this.read(target);
      return isSpread ? releaseAll([fn, ...args]) : this.around.call(fn, args);
    }
    const [owner, key] = [this.read(target.object), this.keyOf(target)];
    release(key);
    if (isSpread) return releaseAll([owner, ...args]);
    return owner.kind === 'known'
      ? this.around.call(memberOf(owner, key), args)
      : callMethod(owner, constantOf(key), args);
  }

  private change(target: AnyNode): Value {
    if (target.type === 'ChainExpression') return this.change(target.expression);
    if (target.type === 'MemberExpression') releaseAll([this.read(target.object), this.keyOf(target)], 'is changed');
    else if (target.type !== 'Identifier') this.bind(target, UNKNOWN);
    return UNKNOWN;
  }

  private bind(pattern: AnyNode, value: Value): void {
    if (pattern.type === 'Identifier') {
      if (this.names.unstable.has(pattern.name) || this.readEarly.has(pattern.name)) release(value);
      else this.variables.set(pattern.name, value);
    } else if (pattern.type === 'AssignmentPattern') {
      release(this.read(pattern.right));
      this.bind(pattern.left, value.kind === 'primitive' ? release(value) : value);
    } else if (pattern.type === 'RestElement') {
      this.bind(pattern.argument, release(value, IS_SPREAD));
    } else if (pattern.type === 'ObjectPattern') {
      if (value.kind === 'primitive') release(value);
      for (const part of pattern.properties) {
        if (part.type === 'RestElement') this.bind(part, value);
        else this.bind(part.value, memberOf(value, this.keyOf(part)));
      }
    } else if (pattern.type === 'ArrayPattern') {
      const isParts = value.kind === 'row' && value.columns === undefined;
      if (isParts) value.isIterated = true;
      const list = isParts || value.kind === 'array' ? value : release(value);
      for (const [index, part] of pattern.elements.entries()) {
        if (part !== null) this.bind(part, part.type === 'RestElement' ? list : memberOf(list, knownValue(index)));
      }
    } else if (pattern.type === 'MemberExpression') {
      this.change(pattern);
    } else {
      throw new Unreadable();
    }
  }
}
