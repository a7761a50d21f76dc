// Takes the suspensions out of an expression, into steps before it, in the order that the language evaluates them.
import * as t from "@babel/types";
import { binary, id, not, nothing } from "../../ast/build.js";
import { lowerAssignment } from "./assignments.js";
import { type Builder, NOWHERE, type Sink, variable } from "./builder.js";
import { isChain, lowerCall, lowerChain } from "./calls.js";
import { lowerOperandsOf } from "./operands.js";

/** Adds the steps that evaluate `node` and deliver its value to `sink`. */
export function lowerInto(b: Builder, node: t.Expression, sink: Sink): void {
  if (!b.suspends(node)) return b.finish(node, sink);
  if (isChain(node) || (isDelete(node) && isChain(node.argument))) return lowerChain(b, node, sink);
  if (b.cx.isSuspension(node)) return lowerCall(b, node, sink);
  switch (node.type) {
    case "SequenceExpression":
      for (const effect of node.expressions.slice(0, -1)) lowerInto(b, effect, NOWHERE);
      return lowerInto(b, node.expressions.at(-1)!, sink);
    case "ConditionalExpression":
      return b.branch(
        lowerValue(b, node.test),
        () => lowerInto(b, node.consequent, sink),
        () => lowerInto(b, node.alternate, sink),
      );
    case "LogicalExpression": {
      if (!b.suspends(node.right)) return b.finish(Object.assign(node, { left: lowerValue(b, node.left) }), sink);
      const left = b.spill(lowerValue(b, node.left), node.left);
      return b.branch(
        goesOn(b, node.operator, left),
        () => lowerInto(b, node.right, sink),
        () => b.finish(b.again(left), sink),
      );
    }
    case "AssignmentExpression":
      return lowerAssignment(b, node, sink);
    default:
      if (!isDelete(node) || node.argument.type === "MemberExpression") return b.finish(lowerOperandsOf(b, node), sink);
      lowerInto(b, node.argument, NOWHERE);
      return b.finish(t.booleanLiteral(true), sink);
  }
}

/** Adds the steps that `node` needs, and gives an expression that cannot suspend. Use it before adding more steps. */
export function lowerValue(b: Builder, node: t.Expression): t.Expression {
  if (!b.suspends(node)) return node;
  if (!hasControlFlow(b, node)) return lowerOperandsOf(b, node);
  const result = b.temporaryFor(node);
  lowerInto(b, node, variable(result));
  return b.cx.standIn(node, id(result));
}

export const lowerAndSpill = (b: Builder, node: t.Expression): t.Expression => b.spill(lowerValue(b, node), node);

const CONTROL = new Set(["SequenceExpression", "ConditionalExpression", "LogicalExpression", "AssignmentExpression"]);

function hasControlFlow(b: Builder, node: t.Expression): boolean {
  return CONTROL.has(node.type) || isChain(node) || isDelete(node) || b.cx.isSuspension(node);
}

export function isDelete(node: t.Node): node is t.UnaryExpression & { operator: "delete" } {
  return node.type === "UnaryExpression" && node.operator === "delete";
}

export function isNullish(b: Builder, value: t.Expression): t.Expression {
  return t.logicalExpression(
    "||",
    binary(b.again(value), "===", t.nullLiteral()),
    binary(b.again(value), "===", nothing()),
  );
}

/** The test for whether a logical operator evaluates its right side. */
export function goesOn(b: Builder, operator: string, left: t.Expression): t.Expression {
  return operator === "&&" ? b.again(left) : operator === "||" ? not(b.again(left)) : isNullish(b, left);
}
