// Where the walk of `resolve` is, and how it records the use of a variable there.
import type * as t from "@babel/types";
import type { Compilation } from "../../compilation.js";
import { type Fn, type Loop, type Reference, Variable } from "../../model.js";
import { Scope } from "./scopes.js";

export type Mode = Reference["mode"];

export class Walk {
  protected readonly cx: Compilation;
  protected fn: Fn;
  protected scope: Scope;
  protected loop: Loop | null = null;
  protected position = 0;

  constructor(cx: Compilation) {
    this.cx = cx;
    this.fn = cx.functions[0]!;
    this.scope = new Scope(null, this.fn, null, 0);
  }

  protected use(node: t.Node, name: string, mode: Mode): void {
    const variable = this.scope.find(name);
    for (
      let fn: Fn | null = this.fn;
      fn !== null && fn !== variable?.owner && !fn.freeNames.has(name);
      fn = fn.parent
    ) {
      fn.freeNames.add(name);
    }
    if (variable !== undefined) this.refer(node, variable, mode);
  }

  protected refer(node: t.Node, variable: Variable, mode: Mode): void {
    const reference: Reference = {
      variable,
      fn: this.fn,
      at: ++this.position,
      mode,
      isChecked: false,
      linksTo: null,
    };
    variable.references.push(reference);
    variable.isReassigned ||= mode === "write";
    this.fn.references.push(reference);
    this.cx.references.set(node, reference);
  }

  /** Notes a call whose operands have been visited. `callee` is the variable that it calls, if it is one. */
  protected noteCall(callee: Reference | null): void {
    this.fn.calls.push(callee);
    this.fn.callPositions.push(this.position);
  }

  protected useImplicit(node: t.Node, name: "this" | "target" | "home"): void {
    let owner = this.fn;
    while (owner.isArrow || owner.kind === "class") owner = owner.parent!;
    if (owner.implicit[name] === undefined) {
      owner.variables.push(
        (owner.implicit[name] = new Variable(name === "target" ? "new.target" : name, "implicit", owner, null)),
      );
    }
    this.refer(node, owner.implicit[name], "read");
  }

  /** Direct `eval` in native code can assign to any variable that it sees, and can add one to its function. */
  protected exposeToEval(): void {
    this.fn.hasEval = true;
    for (let scope: Scope | null = this.scope; scope !== null; scope = scope.outer) {
      for (const variable of scope.variables.values()) variable.isReassigned ||= variable.kind !== "const";
    }
  }

  protected inScope(visit: (scope: Scope) => void): void {
    const outer = this.scope;
    visit((this.scope = new Scope(outer, this.fn, this.loop, this.position)));
    this.scope = outer;
  }

  protected inLoop(visit: () => void, loop: Loop = { start: 0, outer: this.loop }): void {
    loop.start = ++this.position;
    this.loop = loop;
    visit();
    this.loop = loop.outer;
  }

  protected inFunction(node: t.Node, visit: (fn: Fn, scope: Scope) => void): void {
    const outer = this.fn;
    const fn = this.cx.functionOf.get(node)!;
    fn.createdAt = ++this.position;
    fn.loop = this.loop;
    this.fn = fn;
    this.loop = null;
    this.inScope((scope) => visit(fn, scope));
    this.fn = outer;
    this.loop = fn.loop;
  }
}
