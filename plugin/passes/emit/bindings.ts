// What lets a snapshot name the values that compiled code shares with the native code around it, and never copy them.
import * as t from "@babel/types";
import { INNER_UNIT, LOCAL_UNIT, MODULE_UNIT, REASSIGNED_PREFIX } from "../../../runtime/format.js";
import { id, string } from "../../ast/build.js";
import type { Compilation } from "../../compilation.js";
import type { Fn, Variable } from "../../model.js";

/** The kind of the unit that this marked function holds in place. */
export function kindOf(root: Fn | null): number {
  for (let fn = root; fn?.parent; fn = fn.parent) {
    const { kind, node } = fn.parent;
    const isStatic = node.type === "StaticBlock" || (kind === "initializer" && (node as t.ClassProperty).static);
    if (fn.loop !== null || (kind !== "program" && kind !== "class" && !isStatic)) return LOCAL_UNIT;
  }
  return root === null ? MODULE_UNIT : INNER_UNIT;
}

/** `() => ({ db: () => db, … })`, for the module's own unit or for the one that `root` holds in place. */
export function bindingsOf(cx: Compilation, root: Fn | null): t.Expression {
  const variables =
    root === null ? cx.functions[0]!.variables.filter(({ isModuleLevel }) => isModuleLevel) : usedFromOutside(root);
  const getter = (key: string, name: string): t.ObjectProperty =>
    t.objectProperty(
      key === name && key !== "__proto__" ? id(key) : string(key),
      t.arrowFunctionExpression([], id(name)),
      key === "__proto__",
    );
  const getters = variables
    .filter(({ references }) => references.length > 0)
    .map((variable) => getter((changes(variable) ? REASSIGNED_PREFIX : "") + variable.name, variable.name));
  const anonymous = root === null && cx.functions.find((fn) => fn.host === cx.program.body && fn.binding === null);
  if (anonymous) getters.push(getter("default", (anonymous.node as t.FunctionDeclaration).id!.name));
  return t.arrowFunctionExpression([], t.objectExpression(getters));
}

function usedFromOutside(root: Fn): Variable[] {
  const used = (fn: Fn): Variable[] => [...fn.references.map(({ variable }) => variable), ...fn.children.flatMap(used)];
  const isOutside = ({ owner, isModuleLevel, kind, name }: Variable): boolean =>
    !owner.isWithin(root) && !isModuleLevel && kind !== "implicit" && !name.startsWith("#");
  return [...new Set([...used(root), ...(root.isDeclaration && root.binding ? [root.binding] : [])])].filter(isOutside);
}

/** The declaration of a `var` counts as a write, and is no change. */
function changes({ kind, references }: Variable): boolean {
  return references.filter(({ mode }) => mode === "write").length > (kind === "var" ? 1 : 0);
}
