// How a managed variable is read, written and set up, by the way that it is stored.
import * as t from "@babel/types";
import { CELL_PREFIX, MOVABLE_PREFIX } from "../../../runtime/format.js";
import { assign, dot, id, nothing, number, string } from "../../ast/build.js";
import type { Compilation } from "../../compilation.js";
import type { Fn, Reference, Variable } from "../../model.js";
import { mayHoldStandIn } from "../capture.js";

/** The name that snapshots know a variable by, as `fn` holds it. */
export function labelOf(cx: Compilation, variable: Variable, fn: Fn): string {
  const prefix = variable.cell === null ? "" : mayHoldStandIn(fn, variable) ? MOVABLE_PREFIX : CELL_PREFIX;
  return prefix + cx.stableName(variable.sourceName);
}

/** `mayHaveMoved` is for the function that declares a movable variable, which keeps the first cell. */
export function read(cx: Compilation, variable: Variable, isChecked = false, mayHaveMoved = false): t.Expression {
  if (variable.cell === null) return id(variable.name);
  const node = dot(id(variable.name), isChecked || mayHaveMoved ? "checked" : "v");
  cx.cellAccesses.add(node);
  if (!isChecked && variable.cell !== "aliased") cx.inert.add(node);
  return node;
}

/** The target for a declaration. A late cell's variable holds the bare value until `wrapLateCells`. */
export function initialTarget({ name, cell, isMovable, initializedAt }: Variable): t.Expression {
  if (cell === null || cell === "late") return id(name);
  return dot(id(name), !isMovable ? "w" : initializedAt === 0 ? "checked" : "initial");
}

export function access(cx: Compilation, { variable, mode, isChecked, fn }: Reference): t.Expression {
  if (mode === "init") return initialTarget(variable);
  const mayHaveMoved = variable.isMovable && fn === variable.owner;
  const value = (): t.Expression => read(cx, variable, isChecked, mayHaveMoved);
  if (mode !== "write") return value();
  if (variable.kind === "const" || variable.kind === "self") {
    const silent = variable.kind === "self" && !fn.strict ? [number(1)] : [];
    return dot(cx.callHelper("constant", t.arrowFunctionExpression([], value()), ...silent), "w");
  }
  if (variable.cell === null) return id(variable.name);
  return dot(id(variable.name), isChecked || mayHaveMoved ? "checked" : "w");
}

/** Gives a variable a new cell, with `value` or in its dead zone. */
export function makeCell(cx: Compilation, variable: Variable, value: t.Expression | "empty" | null): t.Expression {
  const made =
    value === "empty"
      ? cx.callHelper("emptyCell", string(variable.sourceName))
      : cx.callHelper("cell", ...(value ? [value] : []));
  return assign(variable.name, variable.isMovable ? cx.callHelper("unshared", made) : made);
}

export function makeEarlyCells(cx: Compilation, variables: readonly Variable[]): t.Expression[] {
  return variables
    .filter(({ cell }) => cell === "early")
    .map((variable) => makeCell(cx, variable, variable.initializedAt === 0 ? null : "empty"));
}

export function wrapLateCells(cx: Compilation, variables: readonly Variable[]): t.Expression[] {
  return variables.filter(({ cell }) => cell === "late").map((variable) => makeCell(cx, variable, id(variable.name)));
}

/** Gives the next pass of a `for` loop its own copy of each variable that a closure shares. */
export function copyCells(cx: Compilation, variables: readonly Variable[]): t.Expression[] {
  return variables
    .filter(({ cell, kind }) => cell !== null && kind === "let")
    .map((variable) => makeCell(cx, variable, read(cx, variable, false, variable.isMovable)));
}

/** The stand-in for a cell that reads and writes the parameter `raw` itself, as `arguments` does. */
export function alias(cx: Compilation, variable: Variable, raw: string): t.Expression {
  const value = cx.shared("value");
  const write = t.arrowFunctionExpression([id(value)], assign(raw, id(value)));
  return assign(variable.name, cx.callHelper("aliased", t.arrowFunctionExpression([], id(raw)), write));
}

export function orDefault(value: string, fallback: t.Expression): t.Expression {
  return t.conditionalExpression(t.binaryExpression("===", id(value), nothing()), fallback, id(value));
}
