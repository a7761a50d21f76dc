// What one call is: its identity, and what can be known of its callee.
import * as t from "@babel/types";
import { BUILTIN_NAMES, digest, hashText } from "../../../runtime/format.js";
import { keyOf } from "../../ast/walk.js";
import type { Compilation } from "../../compilation.js";
import type { Fn } from "../../model.js";
import { templateShape } from "../label.js";
import { enumMemberAt, withoutZero } from "./imports.js";

/** A compiled function of this file, or the binding and the keys that lead to a value when the program runs. */
export type Callee = Fn | string[];

/** Methods of the built-ins. A call of one is taken not to suspend, unless the program has its own of that name. */
const COMMON_METHODS = new Set([
  ...BUILTIN_NAMES.filter((name) => name !== "call" && name !== "apply"),
  ...(
    "push pop shift unshift slice splice concat join at includes indexOf has keys values entries flat reverse " +
    "toString toFixed toISOString getTime trim split startsWith endsWith toLowerCase toUpperCase test then catch"
  ).split(" "),
]);

/** The variable at the start of `a.b.c`, with all the names. */
function pathOf(given: t.Node): [root: t.Identifier, names: string[]] | null {
  const node = withoutZero(given);
  if (node.type === "Identifier") return [node, [node.name]];
  const [key, outer] = [keyOf(node), keyOf(node) === null ? null : pathOf((node as t.MemberExpression).object)];
  return outer && [outer[0], [...outer[1], key!]];
}

/** Whether an expression is a name, or a member of one, that compiled code does not declare. */
function isFixed(cx: Compilation, node: t.Node): boolean {
  const [root] = pathOf(node) ?? [];
  const variable = root && cx.references.get(root)?.variable;
  return variable === undefined ? root?.name === "exports" : !variable.isManaged;
}

/** The binding and the keys of an expression that compiled code does not declare. */
export const fixedPathOf = (cx: Compilation, node: t.Node): string[] | undefined =>
  isFixed(cx, node) ? pathOf(node)![1] : undefined;

export const isCommonMethod = (cx: Compilation, node: t.Node): boolean =>
  COMMON_METHODS.has(keyOf(node) ?? "") && cx.portable!.imports.of(node) === undefined;

const ownMethods = new WeakMap<Compilation, Set<string>>();

function ownMethodsOf(cx: Compilation): Set<string> {
  if (!ownMethods.has(cx)) ownMethods.set(cx, new Set(cx.compiled.flatMap((fn) => (fn.isLeaf ? [] : fn.name))));
  return ownMethods.get(cx)!;
}

/** The function that an expression is sure to be. */
export function functionAt(cx: Compilation, node: t.Node): Fn | undefined {
  return cx.functionOf.get(node) ?? cx.references.get(node)?.variable.constantFunction ?? undefined;
}

/** What an expression stands for: null if that cannot suspend, and undefined if only running it can tell. */
export function calleeAt(cx: Compilation, node: t.Node): Callee | null | undefined {
  const fn = functionAt(cx, node);
  if (fn !== undefined && (!fn.compiled || fn.isLeaf || fn.isAsync)) return null;
  const imported = cx.portable!.imports.of(node);
  if (imported?.source.startsWith("node:")) return null;
  if (isCommonMethod(cx, node) && !ownMethodsOf(cx).has(keyOf(node)!)) return null;
  if (isFixed(cx, node)) return pathOf(node)![1];
  const [root] = pathOf(node) ?? [];
  // A global is the host's.
  return fn ?? (root !== undefined && !cx.references.has(root) ? null : undefined);
}

export interface Identity {
  readonly label: string;
  readonly identity: number;
  readonly name: number;
  /** Whether its first argument is a string, which is taken for a name that the user gave it. */
  readonly isNamed: boolean;
}

export function identify(cx: Compilation, call: t.Node): Identity {
  const { descriptions } = cx.portable!;
  const textOf = (node: t.Node): string => descriptions.get(node)?.text ?? "";
  function argumentText(node: t.Node | null): string {
    if (enumMemberAt(node) !== null) return enumMemberAt(node)!;
    if (t.isTemplateLiteral(node)) return JSON.stringify(templateShape(node));
    if (t.isUnaryExpression(node) && t.isLiteral(node.argument)) return node.operator + argumentText(node.argument);
    if (t.isRegExpLiteral(node) || t.isNullLiteral(node)) return t.isNullLiteral(node) ? "null" : `/${node.pattern}/`;
    // Babel 7 has its text, and Babel 8 its value.
    if (t.isBigIntLiteral(node)) return `${BigInt(node.value)}n`;
    if (t.isLiteral(node)) return JSON.stringify(node.value);
    if (t.isArrayExpression(node)) return listText(node.elements).replace(/.+/, "[$&]");
    return node && (isFixed(cx, node) || (t.isIdentifier(node) && functionAt(cx, node))) ? textOf(node) : "";
  }
  const listText = (nodes: (t.Node | null)[]): string => nodes.map(argumentText).join(",").replace(/,+$/, "");
  const hashOf = (text: string): number => digest(hashText(text));

  const fallback = descriptions.get(call)?.site?.[0] ?? "";
  if (!("callee" in call))
    return { label: fallback, identity: hashOf(fallback), name: hashOf(fallback), isNamed: false };
  const { callee, arguments: args } = call as t.CallExpression;
  const isNamed = (t.isStringLiteral(args[0]) && enumMemberAt(args[0]) === null) || t.isTemplateLiteral(args[0]);
  const whole = `${textOf(callee)}(${listText(args)})`;
  const label = isNamed ? `${textOf(callee)}(${argumentText(args[0]!)})` : whole.replace(/([(,])(?=,)/g, "$1…");
  return {
    label: label.length > 80 ? `${label.slice(0, 78)}…)` : label,
    identity: hashOf(whole),
    name: hashOf(label),
    isNamed,
  };
}

/** The function expressions that a call is given side by side, as arguments or in an array. */
export function branchesOf(cx: Compilation, call: t.Node): t.Node[] {
  const args = (call as t.CallExpression).arguments ?? [];
  const items = args.flatMap((node): t.Node[] =>
    t.isArrayExpression(node) ? node.elements.flatMap((one) => one ?? []) : [node],
  );
  const branches = items.filter((node) => cx.functionOf.has(node));
  return branches.length > 1 || args.some((node) => t.isArrayExpression(node)) ? branches : [];
}
