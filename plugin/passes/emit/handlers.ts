// Finds the functions that can handle an effect without a capture. Any function may turn out to be a handler, and its
// first parameter is then `resume`.
import * as t from "@babel/types";
import { copy, keyOf } from "../../ast/walk.js";
import { eachStep, type Step } from "../../ir.js";
import type { Fn } from "../../model.js";

export function onlyTailResumes(fn: Fn): boolean {
  if (fn.isAsync || fn.implicit.arguments?.references.length) return false;
  const [first] = (fn.node as t.Function).params;
  if (first === undefined) return true;
  const parameter = fn.variables.find(({ kind, name }) => kind === "parameter" && name === fn.parameters[0]);
  // One of its references is the parameter itself.
  return first.type === "Identifier" && parameter?.references.length === fn.tailResumes.size + 1;
}

/** Whether it calls nothing but `resume`, and always ends with that. Then a plain function can give the same answer. */
export function onlyAnswers(fn: Fn): boolean {
  const hasRest = (fn.node as t.Function).params.at(-1)?.type === "RestElement";
  if (!fn.looksLikeHandler || !fn.isArrow || hasRest || fn.layout !== null || !onlyTailResumes(fn)) return false;
  let returnsOtherwise = false;
  eachStep(fn.steps, (step) => {
    if (step.kind !== "plain" || resumeIn(fn, step.node) !== null) return;
    t.traverseFast(step.node, ({ type }) => void (returnsOtherwise ||= type === "ReturnStatement"));
  });
  return !returnsOtherwise && endsInResume(fn, fn.steps);
}

/** Whether a handler that only answers runs no other code, not even a getter or a conversion, and cannot throw. */
export function isInert(fn: Fn): boolean {
  const isCell = (name: string): boolean =>
    fn.captured.some((one) => one.name === name && one.cell && one.cell !== "aliased");
  function test(node: t.Node | null | undefined): boolean {
    if (t.isIdentifier(node)) return fn.locals.has(node.name);
    if (t.isMemberExpression(node))
      return /^[vw]$/.test(keyOf(node) ?? "") && t.isIdentifier(node.object) && isCell(node.object.name);
    if (t.isExpressionStatement(node)) return test(node.expression);
    if (t.isAssignmentExpression(node, { operator: "=" })) return test(node.left) && test(node.right);
    return (
      !node || t.isNumericLiteral(node) || t.isStringLiteral(node) || t.isBooleanLiteral(node) || t.isNullLiteral(node)
    );
  }
  return fn.steps.every((step) => {
    const resumed = step.kind === "plain" && resumeIn(fn, step.node);
    return resumed ? test(resumed.arguments[0]) : step.kind === "plain" && test(step.node);
  });
}

function endsInResume(fn: Fn, steps: Step[]): boolean {
  const last = steps.at(-1);
  if (last?.kind === "if") return endsInResume(fn, last.consequent) && endsInResume(fn, last.alternate);
  return last?.kind === "plain" && resumeIn(fn, last.node) !== null;
}

/** The call, if this is `return resume(value)` or `return resume()`. */
function resumeIn(fn: Fn, node: t.Node): t.CallExpression | null {
  if (node.type !== "ReturnStatement" || !fn.tailResumes.has(node.argument!)) return null;
  const call = node.argument as t.CallExpression;
  // A call with spread arguments has become one of `apply`, with three.
  return call.arguments.length <= 1 ? call : null;
}

/** A copy of a statement or test of such a handler, which returns what the original resumes with. */
export function answering<N extends t.Node>(fn: Fn, node: N): N {
  const call = resumeIn(fn, node);
  return copy(call === null ? node : { ...node, argument: call.arguments[0] ?? null });
}
