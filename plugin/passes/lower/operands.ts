// Lowers the expressions that only evaluate their operands from left to right, and then combine them.
// What comes before the last suspension is evaluated into temporaries. Nothing half-built is ever changed afterwards,
// so a second resumption starts from the same values.
import * as t from "@babel/types";
import { id } from "../../ast/build.js";
import { unreachable } from "../../ast/walk.js";
import type { Builder } from "./builder.js";
import { helperCall } from "./calls.js";
import { lowerValue } from "./expressions.js";

/** A place that holds an operand, and what the language does to that operand before it evaluates the next. */
export interface Operand {
  readonly holder: object;
  readonly key: string | number;
  readonly use: "value" | "key" | "text" | "items" | "properties";
}

const operand = (holder: object, key: string | number, use: Operand["use"] = "value"): Operand => ({
  holder,
  key,
  use,
});
const nodeAt = ({ holder, key }: Operand): t.Expression => (holder as Record<string, t.Expression>)[key]!;

export function operandsInList(list: (t.Node | null)[]): Operand[] {
  return list.flatMap((item, i) =>
    item === null ? [] : item.type === "SpreadElement" ? operand(item, "argument", "items") : operand(list, i),
  );
}

function operandsOfMember(b: Builder, node: t.MemberExpression): Operand[] {
  const { object } = node;
  // The stand-in for a constant or for `super.name` is made last, so that no frame has to hold it.
  const isStandIn = b.cx.isHelperCall(object, "constant") || b.cx.isHelperCall(object, "superTarget");
  const base = isStandIn ? operandsInList(object.arguments) : object.type === "Super" ? [] : [operand(node, "object")];
  return node.computed ? [...base, operand(node, "property")] : base;
}

function operandsOfJsx(node: t.JSXElement | t.JSXFragment): Operand[] {
  const inside = (holder: object, key: string | number): Operand[] => {
    const place = holder as Record<string, t.Node | null>;
    const child = place[key];
    if (child?.type === "JSXSpreadAttribute") return [operand(child, "argument", "properties")];
    if (child?.type === "JSXAttribute") return inside(child, "value");
    if (child?.type === "JSXSpreadChild") return [operand(child, "expression", "items")];
    if (child?.type === "JSXElement" || child?.type === "JSXFragment")
      return [operand((place[key] = t.jsxExpressionContainer(child)), "expression")];
    return child?.type === "JSXExpressionContainer" && child.expression.type !== "JSXEmptyExpression"
      ? [operand(child, "expression")]
      : [];
  };
  const lists = [node.type === "JSXElement" ? node.openingElement.attributes : [], node.children];
  return lists.flatMap((list) => list.flatMap((_, i) => inside(list, i)));
}

export function operandsOf(b: Builder, node: t.Node): Operand[] {
  switch (node.type) {
    case "ArrayExpression":
      return operandsInList(node.elements);
    case "ObjectExpression":
      return node.properties.flatMap((property) => {
        if (property.type === "SpreadElement") return [operand(property, "argument", "properties")];
        const value = operand(property, "value");
        return property.computed ? [operand(property, "key", "key"), value] : [value];
      });
    case "TemplateLiteral":
      return node.expressions.map((_, i) => operand(node.expressions, i, "text"));
    case "BinaryExpression":
      return node.left.type === "PrivateName"
        ? [operand(node, "right")]
        : [operand(node, "left"), operand(node, "right")];
    case "UnaryExpression":
    case "UpdateExpression":
      return node.argument.type === "MemberExpression"
        ? operandsOfMember(b, node.argument)
        : [operand(node, "argument")];
    case "MemberExpression":
      return operandsOfMember(b, node);
    case "NewExpression":
      return [operand(node, "callee"), ...operandsInList(node.arguments)];
    case "CallExpression":
      return operandsInList(node.arguments);
    case "ImportExpression":
      return node.options ? [operand(node, "source"), operand(node, "options")] : [operand(node, "source")];
    case "JSXElement":
    case "JSXFragment":
      return operandsOfJsx(node);
    default:
      return unreachable(node.type as never);
  }
}

/** Does now what the language does to an operand at its turn. Doing it again to the result changes nothing. */
function settled(b: Builder, value: t.Expression, use: Operand["use"]): t.Expression {
  if (use === "items") return t.arrayExpression([t.spreadElement(value)]);
  if (use === "properties") return t.objectExpression([t.spreadElement(value)]);
  if (use === "value" || value.type === "StringLiteral" || value.type === "NumericLiteral") return value;
  if (use === "key") return b.cx.callHelper("toKey", value);
  return t.templateLiteral([t.templateElement({ raw: "" }), t.templateElement({ raw: "" }, true)], [value]);
}

/** Lowers operands in place. The first `atLeast` of them go into temporaries even if no suspension follows. */
export function lowerOperands(b: Builder, operands: Operand[], atLeast = 0): void {
  const isLazy = ({ holder, use }: Operand): boolean => use === "items" && b.cx.lazySources.has(holder as t.Node);
  const last = operands.findLastIndex((place) => isLazy(place) || b.suspends(nodeAt(place)));
  for (const [i, place] of operands.slice(0, Math.max(last + 1, atLeast)).entries()) {
    const node = nodeAt(place);
    let value = lowerValue(b, node);
    if (isLazy(place)) {
      const items = b.temporary("spread");
      helperCall(b, node, "spreadable", value, items);
      b.cx.lazySources.delete(place.holder as t.Node);
      value = id(items);
    }
    const lowered = i < Math.max(last, atLeast) ? b.spill(settled(b, value, place.use), node) : value;
    Object.assign(place.holder, { [place.key]: lowered });
    if (lowered !== node && "shorthand" in place.holder) place.holder.shorthand = false;
  }
}

export function lowerOperandsOf(b: Builder, node: t.Expression): t.Expression {
  lowerOperands(b, operandsOf(b, node));
  b.markLowered(node);
  return node;
}

/** Evaluates the object and key of an assignment target now, so that the target can be used later, or twice. */
export function pinTarget(b: Builder, target: t.Node): void {
  if (target.type !== "MemberExpression") return;
  const operands = operandsOfMember(b, target);
  lowerOperands(b, operands, operands.length);
  b.markLowered(target);
}
