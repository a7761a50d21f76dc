// What the text suggests of values that need slower code to be treated exactly. Where it suggests nothing, the runtime
// does without, or refuses.
import * as t from "@babel/types";
import { BUILTIN_NAMES } from "../../../runtime/format.js";
import { staticKey } from "../../ast/walk.js";
import type { Compilation } from "../../compilation.js";

function methodOf(node: t.Node): string | null {
  if (!t.isCallExpression(node) || !t.isMemberExpression(node.callee)) return null;
  return staticKey({ key: node.callee.property, computed: node.callee.computed });
}

/** Whether this may be an iterator helper, whose callbacks run, and can suspend, each time that it is advanced. */
export function mayBeHelper(cx: Compilation, node: t.Node): boolean {
  const reference = cx.references.get(node);
  // Following a variable into other functions would cost many of them their place as leaves.
  if (reference !== undefined) return reference.variable.mayBeHelper && reference.fn === reference.variable.owner;
  const method = methodOf(node);
  if (method === null) return false;
  const { object } = (node as t.CallExpression).callee as t.MemberExpression;
  if (method === "take" || method === "drop") return mayBeHelper(cx, object);
  return /^(map|filter|flatMap)$/.test(method) && object.type !== "ArrayExpression";
}

/** Whether this may be a built-in that reads such a helper. */
export function readsHelper(cx: Compilation, call: t.CallExpression | t.OptionalCallExpression): boolean {
  const [source] = call.arguments;
  return /^(from|groupBy)$/.test(methodOf(call) ?? "") && source !== undefined && mayBeHelper(cx, source);
}

/**
 * `Error.captureStackTrace(error, fn)` looks for `fn` itself on the stack. So does a helper, such as an error's
 * constructor, to which a function passes itself.
 */
export function noteTraceCuts(
  cx: Compilation,
  call: t.CallExpression | t.OptionalCallExpression | t.NewExpression,
): void {
  const method = methodOf({ ...call, type: "CallExpression" } as t.Node);
  const isCut = method === "captureStackTrace";
  if (!isCut && BUILTIN_NAMES.includes(method ?? "")) return;
  const values = call.arguments.flatMap((argument): t.Node[] =>
    argument.type === "ObjectExpression"
      ? argument.properties.map((one) => (one as t.ObjectProperty).value)
      : [argument],
  );
  for (const value of values) {
    const reference = cx.references.get(value);
    if (reference === undefined || !reference.variable.isModuleLevel) continue;
    const { fn, variable } = reference;
    variable.mayCutTrace ||= isCut || (fn.parent?.kind === "program" && fn.name === variable.sourceName);
  }
}
