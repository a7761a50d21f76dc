// Lowers assignments, and the patterns that have a suspension in a default, a key or a target.
import * as t from "@babel/types";
import { assign, at, binary, dot, id, index, nothing, number, set, statement, string } from "../../ast/build.js";
import { copy, staticKey } from "../../ast/walk.js";
import { type Builder, NOWHERE, type Sink, variable } from "./builder.js";
import { goesOn, lowerAndSpill, lowerInto, lowerValue } from "./expressions.js";
import { withCursor } from "./loops.js";
import { pinTarget } from "./operands.js";

export function lowerAssignment(b: Builder, node: t.AssignmentExpression, sink: Sink): void {
  const { left, right } = node;
  const operator = node.operator.slice(0, -1);
  if (t.isPattern(left) && b.suspends(left)) {
    const value = lowerAndSpill(b, right);
    assignTo(b, left, () => value);
    return b.finish(b.again(value), sink);
  }
  // A call that unwinds leaves junk in its target, which is safe only if no `catch` or `finally` can read it.
  if (operator === "" && b.isLocal(left) && sink.to === "nowhere" && b.tryDepth === 0)
    return lowerInto(b, right, variable(left.name));
  pinTarget(b, left);
  if (operator === "" || !b.suspends(right))
    return b.finish(Object.assign(node, { right: lowerValue(b, right) }), sink);
  const old = b.spill(b.cx.standIn(left, copy(left as t.Expression)), left);
  if (operator !== "&&" && operator !== "||" && operator !== "??") {
    return b.finish(at(node, assign(left, binary(old, operator as "+", lowerValue(b, right)))), sink);
  }
  b.branch(
    goesOn(b, operator, old),
    () => b.finish(at(node, assign(left, lowerValue(b, right))), sink),
    () => b.finish(old, sink),
  );
}

/** Assigns to a target that may have a default. `read` takes the value, once the target itself is evaluated. */
export function assignTo(b: Builder, element: t.Node, read: () => t.Expression): void {
  const target = element.type === "AssignmentPattern" ? element.left : element;
  pinTarget(b, target);
  let value = read();
  if (element.type === "AssignmentPattern") {
    const chosen = b.temporaryFor(element);
    b.plain(set(chosen, value));
    b.branch(binary(id(chosen), "===", nothing()), () => lowerInto(b, element.right, variable(chosen)));
    value = id(chosen);
  }
  if (!b.suspends(target)) b.plain(statement(at(target, assign(target, value))));
  else if (target.type === "ObjectPattern") destructureObject(b, target, b.spill(value, target));
  else destructureArray(b, target as t.ArrayPattern, value);
}

function destructureObject(b: Builder, pattern: t.ObjectPattern, source: t.Expression): void {
  b.finish(at(pattern, assign(t.objectPattern([]), b.again(source))), NOWHERE);
  const keys: t.Expression[] = [];
  for (const property of pattern.properties) {
    if (property.type === "RestElement") {
      assignTo(b, property.argument, () => b.cx.callHelper("without", b.again(source), t.arrayExpression(keys)));
      continue;
    }
    const name = staticKey(property);
    const key =
      name === null
        ? b.spill(b.cx.callHelper("toKey", lowerValue(b, property.key as t.Expression)), property.key)
        : string(name);
    keys.push(key);
    assignTo(b, property.value, () => index(b.again(source), b.again(key)));
  }
}

function destructureArray(b: Builder, pattern: t.ArrayPattern, source: t.Expression): void {
  const { cx } = b;
  const cursor = b.temporary(`cursor ${cx.describe(pattern).label}`);
  b.plain(set(cursor, cx.callHelper("open", source, string(cx.describe(source).text))));
  withCursor(b, cursor, () => {
    for (const element of pattern.elements) {
      if (element === null) {
        b.plain(set(cursor, cx.callHelper("advance", id(cursor), number(1))));
      } else if (element.type === "RestElement") {
        assignTo(b, element.argument, () => cx.callHelper("drain", id(cursor)));
      } else {
        assignTo(b, element, () => dot(assign(cursor, cx.callHelper("advance", id(cursor))), "value"));
      }
    }
  });
}
