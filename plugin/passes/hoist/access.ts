// How a managed variable is read, written and set up, by the way that it is stored.
import * as t from "@babel/types";
import { CELL_PREFIX } from "../../../runtime/format.js";
import { assign, dot, id, nothing, number, string } from "../../ast/build.js";
import type { Compilation } from "../../compilation.js";
import type { Reference, Variable } from "../../model.js";

export function labelOf(cx: Compilation, variable: Variable): string {
  return (variable.cell === null ? "" : CELL_PREFIX) + cx.stableName(variable.sourceName);
}

export function read(cx: Compilation, variable: Variable, isChecked = false): t.Expression {
  if (variable.cell === null) return id(variable.name);
  const node = dot(id(variable.name), isChecked ? "checked" : "v");
  cx.cellAccesses.add(node);
  if (!isChecked && variable.cell !== "aliased") cx.inert.add(node);
  return node;
}

/** The target for a declaration. A late cell's variable holds the bare value until `wrapLateCells`. */
export function initialTarget({ name, cell }: Variable): t.Expression {
  return cell === null || cell === "late" ? id(name) : dot(id(name), "w");
}

export function access(cx: Compilation, { variable, mode, isChecked, fn }: Reference): t.Expression {
  if (mode === "init") return initialTarget(variable);
  if (mode !== "write") return read(cx, variable, isChecked);
  if (variable.kind === "const" || variable.kind === "self") {
    const silent = variable.kind === "self" && !fn.strict ? [number(1)] : [];
    return dot(cx.callHelper("constant", t.arrowFunctionExpression([], read(cx, variable, isChecked)), ...silent), "w");
  }
  return variable.cell === null ? id(variable.name) : dot(id(variable.name), isChecked ? "checked" : "w");
}

export function makeEarlyCells(cx: Compilation, variables: readonly Variable[]): t.Expression[] {
  return variables
    .filter(({ cell }) => cell === "early")
    .map(({ name, sourceName, initializedAt }) =>
      assign(name, initializedAt === 0 ? cx.callHelper("cell") : cx.callHelper("emptyCell", string(sourceName))),
    );
}

export function wrapLateCells(cx: Compilation, variables: readonly Variable[]): t.Expression[] {
  return variables
    .filter(({ cell }) => cell === "late")
    .map(({ name }) => assign(name, cx.callHelper("cell", id(name))));
}

/** Gives the next pass of a `for` loop its own copy of each variable that a closure shares. */
export function copyCells(cx: Compilation, variables: readonly Variable[]): t.Expression[] {
  return variables
    .filter(({ cell, kind }) => cell !== null && kind === "let")
    .map((variable) => assign(variable.name, cx.callHelper("cell", read(cx, variable))));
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
