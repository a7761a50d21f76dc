// A tail call leaves no frame, so a snapshot could not go on to steps that were added after it. In a file that stores
// continuations, a tail call therefore keeps its frame, unless it could be part of an endless chain.
import * as t from "@babel/types";
import { eachChild, keyOf } from "../../ast/walk.js";
import type { Compilation } from "../../compilation.js";
import type { Fn } from "../../model.js";
import { calleeAt, functionAt } from "./calls.js";

const BRANCHING = new Set(["all", "race", "uncancellable"]);

export function keepFrames(cx: Compilation): void {
  const { imports } = cx.portable!;
  if (!imports.areDurable) return;
  const isOperator = (callee: t.Node): boolean => /^segno\/(flow|web)/.test(imports.of(callee)?.source ?? "");
  const tails = new Map(cx.compiled.map((fn) => [fn, tailCallsOf(cx, fn)]));
  const ending = new Map<Fn, boolean>();

  /** Whether every chain of tail calls from this one is known to end. */
  function ends({ callee }: t.CallExpression): boolean {
    const fn = functionAt(cx, callee);
    // These two pass the call on, to a function that may be anything.
    if (keyOf(callee) === "call" || keyOf(callee) === "apply") return isOperator(callee);
    if (isOperator(callee) || calleeAt(cx, callee) === null) return true;
    if (fn === undefined) return false;
    if (!ending.has(fn)) ending.set(fn, false).set(fn, tails.get(fn)!.every(ends));
    return ending.get(fn)!;
  }

  // Only its flow leads to a body that is written in place, so only a call of a `body` can come round to it.
  const bodies = new Set<Fn | undefined>();
  // A branch runs above a frame of its operator, so one more frame for it adds no growth.
  const branches = new Set<Fn>();
  function addBranches(node: t.Node): void {
    const fn = cx.functionOf.get(node);
    if (fn?.name || t.isStatement(node)) return;
    if (fn !== undefined) branches.add(fn);
    if (fn === undefined) eachChild(node, addBranches);
    else for (const { argument } of returnsOf(cx, fn)) if (argument) addBranches(argument);
  }
  let mayRecur = false;
  t.traverseFast(cx.program, (node) => {
    if (!t.isCallExpression(node)) return;
    mayRecur ||= keyOf(node.callee) === "body";
    const operator = isOperator(node.callee) ? imports.of(node.callee)!.name : "";
    if (operator === "flow") bodies.add(cx.functionOf.get(node.arguments[1]!));
    if (BRANCHING.has(operator)) node.arguments.forEach(addBranches);
  });

  for (const [fn, calls] of tails) {
    const isOutermost = branches.has(fn) || (bodies.has(fn) && !mayRecur && !fn.implicit.self?.references.length);
    for (const call of calls) {
      const description = cx.descriptions.get(call);
      const isResume = cx.references.get(call.callee)?.variable.kind === "parameter";
      if (description && !isResume && (isOutermost || ends(call))) description.keepsFrame = true;
    }
  }
}

/** The calls whose value a function may return as it is. */
function tailCallsOf(cx: Compilation, fn: Fn): t.CallExpression[] {
  const calls: t.CallExpression[] = [];
  function returned(node: t.Node | null | undefined): void {
    if (t.isCallExpression(node) || t.isOptionalCallExpression(node)) calls.push(node as t.CallExpression);
    else if (t.isConditionalExpression(node)) [node.consequent, node.alternate].forEach(returned);
    else if (t.isLogicalExpression(node)) returned(node.right);
    else if (t.isSequenceExpression(node)) returned(node.expressions.at(-1));
  }
  for (const { argument } of returnsOf(cx, fn)) returned(argument);
  return calls;
}

function returnsOf(cx: Compilation, fn: Fn): t.ReturnStatement[] {
  const returns: t.ReturnStatement[] = [];
  function search(node: t.Node): void {
    if (node.type === "ReturnStatement") returns.push(node);
    else if (!cx.functionOf.has(node) && !t.isExpression(node)) eachChild(node, search);
  }
  search((fn.node as t.Function).body);
  return returns;
}
