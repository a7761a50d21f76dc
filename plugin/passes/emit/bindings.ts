// What lets a snapshot name the values that compiled code shares with the native code around it, and never copy them.
import * as t from "@babel/types";
import {
  CHANGING_PREFIX,
  INNER_UNIT,
  LOCAL_UNIT,
  MODULE_UNIT,
  ORIGIN_INFIX,
  REASSIGNED_PREFIX,
} from "../../../runtime/format.js";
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

/** The key of a getter, and the text of what it reads. */
type Binding = [key: string, text: string];

/** `() => ({ db: () => db, … })`, for the module's own unit or for the one that `root` holds in place. */
export function bindingsOf(cx: Compilation, root: Fn | null): t.Expression {
  const getter = ([key, text]: Binding): t.ObjectProperty => {
    const [name, member] = text.split(".");
    const holder = name === "this" ? t.thisExpression() : id(name!);
    return t.objectProperty(
      key === text && key !== "__proto__" ? id(key) : string(key),
      t.arrowFunctionExpression([], member === undefined ? holder : t.memberExpression(holder, id(member))),
      key === "__proto__",
    );
  };
  const bindings = root === null ? ofModule(cx) : usedFromOutside(root);
  return t.arrowFunctionExpression([], t.objectExpression(bindings.map(getter)));
}

/** The variables that compilers to CommonJS make up: `_a`, `db_1`, `__importDefault`. */
const MADE_UP = /^_[a-z]$|_\d+$|^__/;

/** A value goes by the first of its names, so those come first that every build of the source has. */
function ofModule(cx: Compilation): Binding[] {
  const { origins, members, secondary, reassigned, changing } = cx.linkage;
  const declared = cx.functions[0]!.variables.filter(({ isModuleLevel }) => isModuleLevel);
  const variables = declared.filter(({ references }) => references.length > 0);
  const declares = (name: string): boolean => declared.some((variable) => variable.name === name);
  const binding = (text: string, isReassigned: boolean): Binding => {
    const prefix = isReassigned ? REASSIGNED_PREFIX : changing.has(text) ? CHANGING_PREFIX : "";
    // A library is published in one form, so its own names will do.
    const origin = cx.host.lenient ? undefined : origins.get(text);
    return [prefix + text.replace(/^exports\./, "") + (origin === undefined ? "" : ORIGIN_INFIX + origin), text];
  };
  const isFree = (text: string): boolean => {
    const [holder, name] = text.split(".");
    if (holder !== "exports") return !cx.host.lenient;
    return cx.host.usesRequire && !declares(holder) && !variables.some((variable) => variable.name === name);
  };
  const bindings = [
    ...variables.map((variable) => binding(variable.name, changes(variable))),
    ...[...members].filter(isFree).map((text) => binding(text, reassigned.has(text))),
  ];
  const anonymous = cx.functions.find((fn) => fn.host === cx.program.body && fn.binding === null);
  if (anonymous) bindings.push(["default", (anonymous.node as t.FunctionDeclaration).id!.name]);
  const isLate = ([, text]: Binding): number =>
    Number(secondary.has(text) || (!members.has(text) && MADE_UP.test(text)));
  return bindings.sort((a, b) => isLate(a) - isLate(b));
}

function usedFromOutside(root: Fn): Binding[] {
  const used = (fn: Fn): Variable[] => [...fn.references.map(({ variable }) => variable), ...fn.children.flatMap(used)];
  const isOutside = ({ owner, isModuleLevel, kind, name }: Variable): boolean =>
    !owner.isWithin(root) &&
    !isModuleLevel &&
    (kind !== "implicit" || (name === "this" && owner.parent !== null && kindOf(root) === LOCAL_UNIT)) &&
    !name.startsWith("#");
  return [...new Set([...used(root), ...(root.isDeclaration && root.binding ? [root.binding] : [])])]
    .filter((variable) => isOutside(variable) && variable.references.length > 0)
    .map((variable) => [(changes(variable) ? REASSIGNED_PREFIX : "") + variable.name, variable.name]);
}

/** The declaration of a `var` counts as a write, and is no change. */
function changes({ kind, references }: Variable): boolean {
  return references.filter(({ mode }) => mode === "write").length > (kind === "var" ? 1 : 0);
}
