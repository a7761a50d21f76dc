// The calls that the optimiser works on. It gives a call a faster form beside its general one, which it
// leaves alone. Sites, frames and labels are made from the general form, so no snapshot depends on the optimiser.
import * as t from "@babel/types";
import { assign, binary, dot, id, not, set } from "../../ast/build.js";
import { copy, keyOf } from "../../ast/walk.js";
import type { Compilation } from "../../compilation.js";
import { eachStep, returnedBy } from "../../ir.js";
import type { Fn } from "../../model.js";
import { hasOneBody } from "../emit/functions.js";

/** A copy of `link(callee, …)(…args)` or of `invoke(link(callee, …), receiver, …args)`, to make a faster form from. */
export class LinkedCall {
  readonly fn: Fn;
  readonly original: t.CallExpression;
  /** The callee as the source has it, and its last key. */
  readonly text: string;
  readonly method: string | null;
  /** Whether it is sure to be a compiled function. */
  readonly isKnown: boolean;
  readonly #cx: Compilation;
  readonly #hasReceiver: boolean;
  #copy: [expression: t.CallExpression, linking: t.CallExpression] | undefined;

  constructor(cx: Compilation, fn: Fn, original: t.CallExpression, source: t.Node) {
    this.#cx = cx;
    this.fn = fn;
    this.original = original;
    this.#hasReceiver = cx.isHelperCall(original, "invoke");
    this.text = cx.describe(source).text;
    this.method = this.#hasReceiver ? keyOf(source) : null;
    this.isKnown = cx.knownCallees.has(source);
  }

  /** Most passes want few calls, so the copy is made when it is first read. */
  get #parts(): [expression: t.CallExpression, linking: t.CallExpression] {
    if (this.#copy !== undefined) return this.#copy;
    const expression = copy(this.original);
    const linking = this.#hasReceiver ? expression.arguments[0] : expression.callee;
    return (this.#copy = [expression, linking as t.CallExpression]);
  }

  get expression(): t.CallExpression {
    return this.#parts[0];
  }

  /** The call of `link` or `lookUp`. */
  get linking(): t.CallExpression {
    return this.#parts[1];
  }

  /** A new node each time. */
  get receiver(): t.Expression {
    return copy(this.expression.arguments[1] as t.Expression);
  }

  /** The nodes in `expression`. None of them runs user code. */
  get args(): t.Expression[] {
    return this.expression.arguments.slice(this.#hasReceiver ? 2 : 0) as t.Expression[];
  }

  /** Puts `node` in the place of an argument. */
  setArgument(index: number, node: t.Expression): void {
    this.expression.arguments[index + (this.#hasReceiver ? 2 : 0)] = node;
  }

  /** Puts `node` in the place of `linking`. */
  setLinking(node: t.Expression): void {
    if (this.#hasReceiver) this.expression.arguments[0] = node;
    else this.expression.callee = Object.assign(node, { loc: this.linking.loc });
  }

  /** Has `value` evaluated by `setup`, unless it is one of the function's variables, which no callee can change. */
  pin(value: t.Expression, hint: string, setup: t.Statement[]): t.Identifier {
    if (t.isIdentifier(value) && this.fn.locals.has(value.name)) return value;
    const name = this.#cx.shared(hint);
    this.fn.scratch.add(name);
    setup.push(set(name, value));
    return id(name);
  }

  /** Has the callee read once, by the statements that this gives, into the variable that it names. */
  pinCallee(): [setup: t.Statement[], name: string] {
    const setup: t.Statement[] = [];
    const callee = this.pin(this.linking.arguments[0] as t.Expression, "callee", setup);
    this.linking.arguments[0] = callee;
    return [setup, callee.name];
  }
}

/** Visits the calls that have no faster form yet. A function with one body has no direct body to put one in. */
export function eachLinkedCall(cx: Compilation, visit: (call: LinkedCall) => void): void {
  for (const fn of cx.compiled) {
    if (hasOneBody(cx, fn)) continue;
    eachStep(fn.steps, (step) => {
      const node = step.kind === "call" ? step.expression : step.kind === "plain" && returnedBy(step.node);
      const source = node && !fn.fastPaths.has(node) && cx.linkedCalls.get(node);
      if (source) visit(new LinkedCall(cx, fn, node as t.CallExpression, source));
    });
  }
}

export const and = (...tests: t.Expression[]): t.Expression => tests.reduce((a, b) => t.logicalExpression("&&", a, b));

export const isFunction = (name: string): t.Expression =>
  binary(t.unaryExpression("typeof", id(name)), "===", t.stringLiteral("function"));

/** Whether a variable holds the built-in with this key, and no override or guard can have a say. */
export const isBuiltIn = (cx: Compilation, name: string, key: string): t.Expression =>
  and(binary(id(name), "===", dot(cx.helper("builtIns"), key)), not(cx.register("hooked")));

/** What `link` does for a function when no hook is on. */
export const announcement = (cx: Compilation, name: string): t.Expression =>
  t.sequenceExpression([assign(cx.register("depth"), id(cx.shared("depth"))), assign(cx.register("callee"), id(name))]);
