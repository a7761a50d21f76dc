// Gives functions, calls and intermediate values names that come from what they say, not from where they stand.
// A snapshot uses them to find its place in edited code, so they ignore positions, comments, quotes and formatting.
import * as t from "@babel/types";
import { CLASS_PREFIX, digest, hashText, mix } from "../../runtime/format.js";
import { boundIdentifiers, eachChild, isMereName, keyOf, staticKey } from "../ast/walk.js";
import type { Compilation, Description, Labels } from "../compilation.js";
import { Imports } from "./shape/imports.js";

const LONGEST_TEXT = 60;
const BRANCHES = new Set(["consequent", "alternate", "handler", "finalizer"]);
const OPAQUE = "(intermediate value)";

/** `deep` covers nested functions. `shallow` leaves them out, so editing a callback does not rename its neighbours. */
interface Hashes {
  deep: number;
  shallow: number;
}

export function label(cx: Compilation): void {
  const asWritten: Labels = { descriptions: cx.descriptions, functions: new Map() };
  labelAll(cx, asWritten, () => null);
  for (const [fn, labelled] of asWritten.functions) Object.assign(fn, labelled);
  const imports = new Imports(cx.program);
  cx.usesOperators = imports.areOfSegno;
  // A dependency is seldom edited, and a library has migrations of its own.
  if (cx.host.lenient || (cx.host.all && !imports.areDurable)) return;
  cx.portable = { descriptions: new Map(), functions: new Map(), imports };
  labelAll(cx, cx.portable, (node) => imports.nameOf(node));
}

/** `nameOf` gives the name that an expression counts as, if any. */
function labelAll(cx: Compilation, { descriptions, functions }: Labels, nameOf: (node: t.Node) => string | null): void {
  const textOf = (node: t.Node): string => descriptions.get(node)?.text ?? OPAQUE;
  /** The calls of the statement that is being visited. They learn its hash when it ends. */
  let calls: Description[] = [];
  /** A hash of the conditions under which the statement runs. It tells twins in different branches apart. */
  let guard = 0;

  /** `context` names the place: the declaration, property or call that a function here would belong to. */
  function visit(node: t.Node, parent: t.Node, context: string, isProperty = false): Hashes {
    const name = isProperty ? null : nameOf(node);
    if (name !== null) {
      descriptions.set(node, { text: name, label: name });
      const hash = hashText(name, hashText("Identifier"));
      return { deep: hash, shallow: hash };
    }
    const fn = cx.functionOf.get(node);
    const outerCalls = calls;
    const isUnit =
      t.isStatement(node) || node.type === "VariableDeclarator" || (t.isStatement(parent) && t.isExpression(node));
    if (isUnit) calls = [];
    const own = hashText(ownContent(cx, node), hashText(node.type));
    const hashes = { deep: own, shallow: own };
    const here = (t.isAssignmentExpression(node) && nameOf(node.left)) || contextAt(node, context);
    const outerGuard = guard;
    let test = 0;
    eachChild(node, (child, key) => {
      guard = fn !== undefined ? 0 : BRANCHES.has(key) ? mix(hashText(key, outerGuard), test) : outerGuard;
      const inner = fn !== undefined ? "" : key === "arguments" ? callContext(node as t.CallExpression, here) : here;
      const isKey = isMereName(node, key) && key === "key";
      const { deep, shallow } = isKey ? keyHashes(node) : visit(child, node, inner, isMereName(node, key));
      hashes.deep = mix(hashes.deep, deep);
      if (fn === undefined) hashes.shallow = mix(hashes.shallow, shallow);
      if (key === "test") test = shallow;
    });
    guard = outerGuard;
    if (fn !== undefined) {
      const own = (fn.kind === "class" ? CLASS_PREFIX : "") + (here || fn.name);
      functions.set(fn, { label: own, hash: digest(hashes.deep) });
    }
    if (t.isExpression(node) || t.isPattern(node)) describe(node, hashes.shallow);
    if (isUnit) {
      for (const { site } of calls) site![1] = digest(hashes.deep);
      calls = outerCalls;
    }
    return hashes;
  }

  function describe(node: t.Node, hash: number): void {
    const text = node.type === "Identifier" ? cx.stableName(node.name) : printed(node, textOf);
    const site = cx.isSuspension(node) ? callLabel(node) : null;
    const isPath = !text.includes("(") && !t.isLiteral(node);
    const description: Description = {
      text,
      label: isPath ? text : site?.endsWith('")') ? site : `#${digest(hash).toString(36)}`,
    };
    if (site !== null) {
      description.site = [site, 0, 1 + (digest(guard) >> 11)];
      calls.push(description);
    }
    descriptions.set(node, description);
  }

  /** The callee, and the first argument if it is a string: `step("charge")`. */
  function callLabel(node: t.Node): string {
    if (node.type === "AwaitExpression") return `await ${node.argument && textOf(node.argument)}`;
    if (node.type === "TaggedTemplateExpression") return textOf(node.tag);
    const {
      callee,
      arguments: [first],
    } = node as t.CallExpression;
    const name =
      first?.type === "StringLiteral" ? first.value : first?.type === "TemplateLiteral" ? templateShape(first) : null;
    if (name === null || nameOf(first!) !== null) return textOf(callee);
    return `${textOf(callee)}(${JSON.stringify(name.length > LONGEST_TEXT ? digest(hashText(name)) : name)})`;
  }

  function callContext(node: t.CallExpression, context: string): string {
    const call = callLabel(node);
    return call.endsWith('")') || context === "" ? call : `${context}:${call}`;
  }

  visit(cx.program, cx.program, "");
}

export const templateShape = ({ quasis }: t.TemplateLiteral): string =>
  quasis.map(({ value }) => value.cooked).join("${}");

/** `{ a: 1 }` and `{ "a": 1 }` are the same to a formatter. */
function keyHashes(member: t.Node): Hashes {
  const hash = hashText(staticKey(member as t.ObjectProperty) ?? "");
  return { deep: hash, shallow: hash };
}

function contextAt(node: t.Node, context: string): string {
  if (node.type === "VariableDeclarator") return boundIdentifiers(node.id)[0]?.name ?? "";
  if (t.isStatement(node)) return "";
  if (!("key" in node)) return context;
  const prefix =
    ("static" in node && node.static ? "static " : "") +
    (t.isMethod(node) && node.kind.length === 3 ? `${node.kind} ` : "");
  return `${context === "" ? "" : `${context}.`}${prefix}${staticKey(node as t.ObjectProperty) ?? "[]"}`;
}

/** What a node says apart from its type and its children. */
function ownContent(cx: Compilation, node: t.Node): string {
  if (node.type === "Identifier" || node.type === "JSXIdentifier") return cx.stableName(node.name);
  if (node.type === "TemplateElement") return node.value.cooked ?? node.value.raw;
  if (node.type === "RegExpLiteral") return `${node.pattern}/${node.flags}`;
  if (node.type === "JSXText") return node.value.trim().replace(/\s+/g, " ");
  if ("operator" in node) return node.operator;
  return "value" in node && typeof node.value !== "object" ? String(node.value) : "";
}

/** An expression as V8 prints it in "… is not a function". */
function printed(node: t.Node, textOf: (node: t.Node) => string): string {
  let text = OPAQUE;
  if (node.type === "ThisExpression") text = "this";
  else if (node.type === "StringLiteral") text = `"${node.value}"`;
  else if (node.type === "NumericLiteral" || node.type === "BooleanLiteral") text = String(node.value);
  else if (node.type === "NullLiteral") text = "null";
  else if (node.type === "CallExpression" || node.type === "OptionalCallExpression")
    text = `${textOf(node.callee)}(...)`;
  else if (node.type === "MemberExpression" || node.type === "OptionalMemberExpression") {
    const key = node.property.type === "NumericLiteral" ? null : keyOf(node);
    const suffix =
      key === null ? `${node.optional ? "?." : ""}[${textOf(node.property)}]` : `${node.optional ? "?" : ""}.${key}`;
    text = textOf(node.object) + suffix;
    if (text.length > LONGEST_TEXT) text = OPAQUE + suffix;
  }
  return text.length > LONGEST_TEXT ? OPAQUE : text;
}
