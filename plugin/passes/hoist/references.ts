// Rewrites the expressions that name a managed variable, `this` or `super`, in compiled code and in the native
// functions inside it.
import * as t from "@babel/types";
import { at, id, number, sequence, string, withName } from "../../ast/build.js";
import { staticKey } from "../../ast/walk.js";
import type { Compilation } from "../../compilation.js";
import { namingTarget } from "../mark.js";
import { access, read } from "./access.js";

/** What takes the place of a name, or null if it stays. */
export function rewriteName(cx: Compilation, node: t.Node): t.Node | null {
  const reference = cx.references.get(node);
  if (reference === undefined || node.type === "Super") return null;
  if (reference.linksTo !== null) return cx.standIn(node, id(reference.linksTo.direct!));
  const { isManaged, constantFunction } = reference.variable;
  const replacement = isManaged ? access(cx, reference) : node;
  if (constantFunction?.compiled) cx.knownCallees.add(replacement);
  if (!isManaged) {
    cx.inert.add(node);
    return null;
  }
  return cx.standIn(node, node.type === "JSXIdentifier" ? asJsxName(replacement) : replacement);
}

function asJsxName(node: t.Node): t.JSXIdentifier | t.JSXMemberExpression {
  if (node.type !== "MemberExpression") return t.jsxIdentifier((node as t.Identifier).name);
  return t.jsxMemberExpression(asJsxName(node.object), asJsxName(node.property) as t.JSXIdentifier);
}

/** `super[key]` in a compiled method, whose resume code is no method and so cannot say `super`. */
export function rewriteSuper(cx: Compilation, node: t.MemberExpression, key: t.Expression): t.Expression {
  const { variable: home, fn } = cx.references.get(node.object)!;
  const operands = [id(home.name), read(cx, home.owner.implicit.this!), key];
  if (!cx.superTargets.has(node)) return cx.standIn(node, cx.callHelper("superGet", ...operands));
  return cx.standIn(
    node,
    t.memberExpression(cx.callHelper("superTarget", ...operands, ...(fn.strict ? [] : [number(1)])), id("w")),
  );
}

/** A native arrow in a compiled method calls `super.name(…)`, and `lower` will not see it to give it its receiver. */
function bindSuperCall<Key extends string>(
  cx: Compilation,
  node: t.Node,
  holder: Record<Key, t.Expression>,
  key: Key,
): t.Node {
  holder[key] = cx.callHelper("superMethod", ...((holder[key] as t.CallExpression).arguments as t.Expression[]));
  return node;
}

export function usesManagedSuper(cx: Compilation, node: t.Node): node is t.MemberExpression {
  return (
    node.type === "MemberExpression" &&
    node.object.type === "Super" &&
    cx.references.get(node.object)!.variable.isManaged
  );
}

export function superKey(node: t.MemberExpression): t.Expression {
  return node.computed ? (node.property as t.Expression) : string((node.property as t.Identifier).name);
}

/**
 * Runs before a node's children are rewritten, and returns what to do afterwards, for the places where a cell or a
 * new name would otherwise change the meaning.
 */
export function preserveMeaning(cx: Compilation, node: t.Node): (() => t.Node) | null {
  const variableAt = (child: t.Node | null) => (child?.type === "Identifier" ? cx.references.get(child) : undefined);
  switch (node.type) {
    case "CallExpression":
    case "OptionalCallExpression":
    case "TaggedTemplateExpression": {
      const key = node.type === "TaggedTemplateExpression" ? "tag" : "callee";
      const holder = node as unknown as Record<typeof key, t.Expression>;
      const callee = holder[key];
      if (usesManagedSuper(cx, callee) && !cx.references.get(callee.object)!.fn.compiled)
        return () => bindSuperCall(cx, node, holder, key);
      const reference = variableAt(callee);
      // An entry that importers share takes the stack budget, even a leaf's, which never looks at it.
      if (reference?.linksTo?.isLeaf && reference.linksTo.sharesEntry)
        (node as t.CallExpression).arguments.unshift(number(0));
      // A linked call still has to fail if the function's variable is in its dead zone.
      if (reference?.linksTo && reference.isChecked)
        return () => cx.standIn(node, sequence([at(callee, id(reference.variable.name)), node]));
      if (!reference?.variable.cell || reference.linksTo || reference.fn.compiled) return null;
      // The cell must not become the receiver. In compiled code, `lower` sees to that.
      return () => Object.assign(node, { [key]: sequence([number(0), holder[key]]) });
    }
    case "UnaryExpression":
      if (node.operator !== "delete") return null;
      if (usesManagedSuper(cx, node.argument)) return () => cx.callHelper("deleteSuper");
      if (node.argument.type === "ThisExpression" || node.argument.type === "MetaProperty")
        return () => t.booleanLiteral(true);
      return variableAt(node.argument)?.variable.isManaged ? () => t.booleanLiteral(false) : null;
    case "ObjectProperty": {
      const value = node.value.type === "AssignmentPattern" ? node.value.left : node.value;
      const variable = node.shorthand ? variableAt(value)?.variable : undefined;
      if (variable === undefined) return null;
      // Not even a later pass may turn `{ __proto__ }` into `{ __proto__: value }`.
      if (staticKey(node) === "__proto__")
        Object.assign(node, { key: string("__proto__"), computed: true, shorthand: false });
      if (variable.isManaged && (variable.cell !== null || variable.name !== variable.sourceName))
        node.shorthand = false;
      if (node.extra) node.extra.shorthand = node.shorthand;
      return null;
    }
    case "AssignmentExpression":
    case "AssignmentPattern": {
      const fn = cx.functionOf.get(node.right);
      if (fn === undefined || fn.isLifted || fn.name === "" || !variableAt(namingTarget(node))?.variable.isManaged)
        return null;
      return () => Object.assign(node, { right: withName(fn.name, node.right) });
    }
    default:
      return null;
  }
}
