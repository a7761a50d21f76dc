// Collects the steps of one function, and knows which values must be set aside before a suspension.
import * as t from "@babel/types";
import { assign, at, id, set, statement } from "../../ast/build.js";
import { boundIdentifiers, copy, eachChild } from "../../ast/walk.js";
import type { Compilation } from "../../compilation.js";
import type { Step } from "../../ir.js";
import type { Fn } from "../../model.js";
import { Exits } from "./exits.js";

/** Where the value of an expression goes: back to the caller, nowhere, or into the variable with this name. */
export type Sink =
  { readonly to: "caller" } | { readonly to: "nowhere" } | { readonly to: "variable"; readonly name: string };

export const CALLER: Sink = { to: "caller" };
export const NOWHERE: Sink = { to: "nowhere" };
export const variable = (name: string): Sink => ({ to: "variable", name });

export class Builder {
  readonly cx: Compilation;
  readonly fn: Fn;
  readonly exits = new Exits();
  /** How many `try` steps are open, and how many of them are for a `finally` that marks its place. */
  tryDepth = 0;
  finallyDepth = 0;
  #steps: Step[] = [];
  #labels = 0;
  /** The variables that the current statement assigns in the middle of an expression. */
  #changing = new Set<string>();
  readonly #suspends = new Map<t.Node, boolean>();

  constructor(cx: Compilation, fn: Fn) {
    this.cx = cx;
    this.fn = fn;
  }

  /** The steps that `build` adds. */
  collect(build: () => void): Step[] {
    const outer = this.#steps;
    const steps = (this.#steps = []);
    build();
    this.#steps = outer;
    return steps;
  }

  add(step: Step): void {
    this.#steps.push(step);
  }

  plain(...nodes: t.Statement[]): void {
    for (const node of nodes) this.add({ kind: "plain", node });
  }

  branch(test: t.Expression, consequent: () => void, alternate?: () => void): void {
    this.add({
      kind: "if",
      test,
      consequent: this.collect(consequent),
      alternate: alternate ? this.collect(alternate) : [],
    });
  }

  block(build: (label: string) => void): void {
    const label = this.label();
    this.add({ kind: "block", label, body: this.collect(() => build(label)) });
  }

  attempt(build: () => void, error: string, recover: t.Statement[], cleanup: t.Statement | null = null): void {
    this.tryDepth++;
    const body = this.collect(build);
    this.tryDepth--;
    this.add({ kind: "try", body, error, recover, cleanup });
  }

  label(): string {
    return this.cx.shared(`l${++this.#labels}`);
  }

  temporary(label: string): string {
    return this.cx.temporary(this.fn, label);
  }

  temporaryFor(node: t.Node): string {
    return this.temporary(this.cx.describe(node).label);
  }

  /**
   * Whether this needs lowering. A `finally` always does, so that one way of leaving it serves all cases.
   * The only functions left in the tree are the compiler's own thunks, which do not suspend.
   */
  suspends(node: t.Node | null | undefined): boolean {
    if (!node || this.fn.isLeaf || node.type === "Identifier") return false;
    let found = this.#suspends.get(node);
    if (found === undefined) {
      found =
        this.cx.isSuspension(node) ||
        this.cx.lazySources.has(node) ||
        (node.type === "TryStatement" && Boolean(node.finalizer));
      eachChild(node, (child) => void (found ||= this.suspends(child)));
      this.#suspends.set(node, found);
    }
    return found;
  }

  /** Notes that a node's suspensions were taken out in place. */
  markLowered(node: t.Node): void {
    this.#suspends.set(node, false);
  }

  /** Call this with each outermost expression, before lowering it. */
  begin<N extends t.Node>(root: N): N {
    const changing = (this.#changing = new Set());
    const search = (node: t.Node): void => {
      // The outermost assignment to a name happens after everything else.
      const isLast = node === root && node.type === "AssignmentExpression" && node.left.type === "Identifier";
      const target =
        node.type === "AssignmentExpression" ? node.left : node.type === "UpdateExpression" ? node.argument : null;
      if (!isLast) for (const { name } of boundIdentifiers(target)) changing.add(name);
      eachChild(node, search);
    };
    if (this.suspends(root)) search(root);
    return root;
  }

  isLocal(node: t.Node): node is t.Identifier {
    return node.type === "Identifier" && this.fn.locals.has(node.name);
  }

  /** Whether evaluating this later in the statement, or twice, gives what evaluating it now would. */
  isStable(node: t.Node): boolean {
    if (node.type === "Identifier") {
      if (this.fn.locals.has(node.name)) return !this.#changing.has(node.name);
      const variable = this.cx.references.get(node)?.variable;
      return variable === undefined
        ? node.name === "undefined"
        : variable.kind === "function" && !variable.isReassigned;
    }
    if (node.type === "UnaryExpression") return node.argument.type === "NumericLiteral" && node.operator !== "delete";
    if (node.type === "TemplateLiteral") return node.expressions.length === 0;
    return node.type === "ArrowFunctionExpression" || (t.isLiteral(node) && node.type !== "RegExpLiteral");
  }

  /** Evaluates `value` now, and gives an expression for the result. `source` is what it was lowered from. */
  spill(value: t.Expression, source: t.Node = value): t.Expression {
    if (this.isStable(value)) return value;
    const name = this.temporaryFor(source);
    this.plain(set(name, value));
    return at(value, id(name));
  }

  /** A second node for the value that `spill` gave. */
  again(value: t.Expression): t.Expression {
    const second = copy(value);
    const reference = this.cx.references.get(value);
    if (reference !== undefined) this.cx.references.set(second, reference);
    return second;
  }

  /** Delivers an expression that cannot suspend. */
  finish(value: t.Expression, sink: Sink): void {
    if (sink.to === "caller") this.plain(...this.exits.returning(value));
    else if (sink.to === "variable") this.plain(statement(at(value, assign(sink.name, value))));
    else if (!this.isStable(value)) this.plain(statement(value));
  }
}
