// Lowers calls and optional chains.
//
//   f(a)        link(f, depth, "f")(a)
//   o.m(a)      invoke(link(o.m, depth, "o.m"), o, a)
//   o.m(...xs)  apply(link(o.m, depth, "o.m"), o, [...xs])
//   known(a)    known$direct(depth, a)
//   imported(a) imported === known ? entry(depth, a) : relink(imported, depth)(a)
//
// No user code may run between `link` and the call, so any argument that could run some is evaluated beforehand.
import * as t from "@babel/types";
import { ARGUMENTS_SHIFT, BUILTIN_NAMES, GUARDED } from "../../../runtime/format.js";
import { assign, at, binary, breakTo, call, dot, id, nothing, number, set, string, when } from "../../ast/build.js";
import { type Helper, isLinkedOperator } from "../../compilation.js";
import { copy, staticKey } from "../../ast/walk.js";
import type { Variable } from "../../model.js";
import { type Builder, type Sink, variable } from "./builder.js";
import { isDelete, isNullish, lowerAndSpill, lowerValue } from "./expressions.js";
import { lowerOperands, operandsInList, pinTarget } from "./operands.js";

type Chain = t.OptionalMemberExpression | t.OptionalCallExpression;
type Arguments = t.CallExpression["arguments"];

/** A callee that is ready to read, and the receiver that it gets. */
interface Callee {
  readonly source: t.Expression;
  value: t.Expression;
  readonly receiver: t.Expression | null;
}

/** Leaves an optional chain if a value is nullish. It is null outside a chain. */
type ShortCircuit = ((value: t.Expression) => void) | null;

export const depthName = (b: Pick<Builder, "cx">): string => b.cx.shared("depth");

export function isChain(node: t.Node): node is Chain {
  return node.type === "OptionalMemberExpression" || node.type === "OptionalCallExpression";
}

export function lowerCall(b: Builder, node: t.Expression, sink: Sink, skip: ShortCircuit = null): void {
  const { cx } = b;
  if (node.type === "AwaitExpression") return directCall(b, node, cx.helper("awaitValue"), [node.argument], sink);
  if (node.type === "TaggedTemplateExpression") {
    const args = [stringsOf(b, node.quasi), ...(node.quasi.expressions as t.Expression[])];
    return linkedCall(b, node, lowerCallee(b, node.tag, null), args, sink);
  }
  const { callee, arguments: args, optional } = node as t.OptionalCallExpression;
  if (callee.type === "Identifier" && cx.directEntries.has(callee.name)) return directCall(b, node, callee, args, sink);
  const { source, importedName = null } = cx.references.get(callee)?.variable ?? {};
  if (source === "segno" && isLinkedOperator(importedName) && node.type === "CallExpression")
    return directCall(b, node, cx.helper(importedName), args, sink);
  const lowered = lowerCallee(b, callee, skip);
  if (optional) skip!((lowered.value = b.spill(lowered.value, callee)));
  linkedCall(b, node, lowered, args, sink);
}

/** Both copies of a function must pass a tag the same strings object, so one helper owns the template. */
function stringsOf(b: Builder, { quasis, expressions }: t.TemplateLiteral): t.Expression {
  const name = b.cx.fresh("strings");
  b.cx.intrinsics.add(name);
  b.fn.unit.templates.push([name, { type: "TemplateLiteral", quasis, expressions: expressions.map(nothing) }]);
  return call(id(name), []);
}

function lowerCallee(b: Builder, source: t.Expression, skip: ShortCircuit): Callee {
  if (b.cx.isHelperCall(source, "superGet")) {
    return { source, receiver: b.again(source.arguments[1] as t.Expression), value: lowerValue(b, source) };
  }
  if (source.type === "OptionalMemberExpression" && skip === null) return parenthesizedCallee(b, source);
  if (
    (source.type !== "MemberExpression" && source.type !== "OptionalMemberExpression") ||
    b.cx.cellAccesses.has(source)
  ) {
    return { source, receiver: null, value: lowerLink(b, source, skip) };
  }
  if (source.object.type === "Super") {
    pinTarget(b, source);
    return { source, receiver: t.thisExpression(), value: source };
  }
  const value = lowerMember(b, source, skip, true);
  return { source, receiver: b.again(value.object as t.Expression), value };
}

/** `(a?.b)(…)` ends the chain, and still passes `a` as the receiver. */
function parenthesizedCallee(b: Builder, source: t.OptionalMemberExpression): Callee {
  const value = b.temporaryFor(source);
  const receiver = b.temporaryFor(source.object);
  b.plain(set(value, assign(receiver, nothing())));
  b.block((end) => {
    const callee = lowerCallee(b, source, (link) => b.plain(when(isNullish(b, link), [breakTo(end)])));
    b.plain(set(receiver, callee.receiver!), set(value, callee.value));
  });
  return { source, value: id(value), receiver: id(receiver) };
}

function lowerMember(
  b: Builder,
  node: t.MemberExpression | t.OptionalMemberExpression,
  skip: ShortCircuit,
  isCallee: boolean,
): t.MemberExpression {
  let object = lowerLink(b, node.object as t.Expression, node.type === "MemberExpression" ? null : skip);
  if (isCallee || node.optional || b.suspends(node.property)) object = b.spill(object, node.object);
  if (node.optional) skip!(object);
  const property = node.computed ? lowerValue(b, node.property as t.Expression) : node.property;
  return at(node, t.memberExpression(object, property, node.computed));
}

/** The value of one link of the chain that `skip` leaves, or of any other expression. */
function lowerLink(b: Builder, node: t.Expression, skip: ShortCircuit): t.Expression {
  if (skip === null || !isChain(node)) return lowerValue(b, node);
  if (node.type === "OptionalMemberExpression") return lowerMember(b, node, skip, false);
  const result = b.temporaryFor(node);
  lowerCall(b, node, variable(result), skip);
  return id(result);
}

/** Lowers a whole optional chain, with the `delete` before it if there is one. */
export function lowerChain(b: Builder, node: t.Expression, sink: Sink): void {
  b.block((end) => {
    const skip: ShortCircuit = (value) =>
      b.branch(isNullish(b, value), () => {
        b.finish(isDelete(node) ? t.booleanLiteral(true) : nothing(), sink);
        if (sink.to !== "caller") b.plain(breakTo(end));
      });
    if (node.type === "OptionalCallExpression") return lowerCall(b, node, sink, skip);
    if (!isDelete(node)) return b.finish(lowerLink(b, node, skip), sink);
    const last = lowerLink(b, node.argument, skip);
    b.finish(last.type === "MemberExpression" ? t.unaryExpression("delete", last) : t.booleanLiteral(true), sink);
  });
}

/** Whether evaluating this can run no user code. */
function isInert(b: Builder, node: t.Node | null): boolean {
  if (node === null || b.cx.inert.has(node) || b.isLocal(node) || b.isStable(node) || node.type === "RegExpLiteral")
    return true;
  switch (node.type) {
    case "ArrayExpression":
      return node.elements.every((element) => isInert(b, element));
    case "ObjectExpression":
      return node.properties.every(
        (property) => property.type === "ObjectProperty" && !property.computed && isInert(b, property.value),
      );
    case "UnaryExpression":
      return (node.operator === "!" || node.operator === "typeof") && isInert(b, node.argument);
    case "BinaryExpression":
      return (node.operator === "===" || node.operator === "!==") && isInert(b, node.left) && isInert(b, node.right);
    case "LogicalExpression":
      return isInert(b, node.left) && isInert(b, node.right);
    case "ConditionalExpression":
      return isInert(b, node.test) && isInert(b, node.consequent) && isInert(b, node.alternate);
    default:
      return false;
  }
}

const CALLBACK_SECOND = new Set(["replace", "replaceAll", "parse", "stringify", "groupBy", "captureStackTrace"]);

function maySuspendSecond(b: Builder, [first, second]: Arguments): boolean {
  return t.isSpreadElement(first) || (second !== undefined && !t.isLiteral(second) && !makesLeaf(b, second));
}

/** `run` has a helper of its own, because it is nearly always that of a dynamic variable. */
function linkerFor(b: Builder, callee: Callee, args: Arguments, text: string): Helper {
  if (mayBeBuiltin(b, callee, args, text)) return "lookUp";
  return callee.receiver !== null && text.endsWith(".run") && maySuspendSecond(b, args) ? "linkRun" : "link";
}

function mayBeBuiltin(b: Builder, { source, receiver }: Callee, args: Arguments, text: string): boolean {
  // Of the built-ins with twins, only the static ones work without a receiver.
  if (receiver === null) return /(apply|from)$/i.test(text) || (CALLBACK_SECOND.has(text) && maySuspendSecond(b, args));
  if (b.cx.lazySources.has(source)) return true;
  const { property, computed } = b.cx.isHelperCall(source, "superGet")
    ? { property: source.arguments[2]!, computed: true }
    : (source as t.MemberExpression);
  const key = staticKey({ key: property, computed });
  const second = t.isSpreadElement(args[0]) ? undefined : args[1];
  if (CALLBACK_SECOND.has(key!)) return maySuspendSecond(b, args);
  if (key === null || key === "call" || key === "apply" || key === "bind") return true;
  return BUILTIN_NAMES.includes(key) && !makesLeaf(b, key === "from" ? second : args[0]);
}

/** A callback that cannot suspend needs no twin. The engine can then inline the built-in itself. */
function makesLeaf({ cx }: Builder, node: t.Node | undefined): boolean {
  return t.isCallExpression(node) && t.isIdentifier(node.callee) && cx.factories.get(node.callee.name)?.isLeaf === true;
}

function linkedCall(b: Builder, node: t.Expression, callee: Callee, args: Arguments, sink: Sink): void {
  const { cx } = b;
  const { text } = cx.describe(callee.source);
  const linker = linkerFor(b, callee, args, text);
  const hasSpread = args.some(({ type }) => type === "SpreadElement");
  const active = args.findLastIndex((argument) => !isInert(b, argument)) + 1;
  const fn = active === 0 ? callee.value : b.spill(callee.value, callee.source);
  let list: t.Expression | null = null;
  if (hasSpread) list = passedOn(b, args) ?? lowerAndSpill(b, t.arrayExpression(args as t.Expression[]));
  else lowerOperands(b, operandsInList(args), active);

  const { receiver } = callee;
  const imported = list === null && linker === "link" ? importOf(b, callee.source) : null;
  if (imported !== null) return addCall(b, node, importedCall(b, node, imported, fn, args), sink);
  const texts = cx.host.lenient || cx.knownCallees.has(callee.source) ? [] : [string(text)];
  const size = list && binary(dot(b.again(list), "length"), ">>", number(ARGUMENTS_SHIFT));
  const budget = size === null ? id(depthName(b)) : binary(id(depthName(b)), "-", size);
  const linked = at(node, cx.callHelper(linker, fn, budget, ...texts));
  let expression: t.CallExpression;
  if (list !== null) expression = cx.callHelper("apply", linked, receiver ?? nothing(), list);
  else
    expression =
      receiver === null ? call(linked, args) : cx.callHelper("invoke", linked, receiver, ...(args as t.Expression[]));
  // The engine reports a method call at its name.
  const position = "property" in callee.source && callee.source.property.loc ? callee.source.property : node;
  at(position, expression.callee);
  if (receiver === null && fn.type === "Identifier" && fn.name === b.fn.parameters[0] && isTail(b, sink))
    b.fn.tailResumes.add(expression);
  if (list === null) cx.linkedCalls.set(expression, callee.source);
  addCall(b, node, at(position, expression), sink);
}

/** For `f(...rest)`: the rest parameter itself, where a copy would be no different. */
function passedOn(b: Builder, args: Arguments): t.Expression | null {
  const [only] = args;
  if (args.length > 1 || !t.isSpreadElement(only) || !b.isLocal(only.argument) || b.cx.lazySources.has(only))
    return null;
  const { name } = only.argument;
  const isRest = ({ kind, name: own, isReassigned, owner }: Variable): boolean => {
    const isLast = own === owner.parameters.at(-1) && t.isRestElement((owner.node as t.Function).params.at(-1));
    return own === name && kind === "parameter" && !isReassigned && isLast;
  };
  if (![...b.fn.variables, ...b.fn.captured].some(isRest)) return null;
  const spread = t.arrayExpression([only]);
  return b.spill(t.conditionalExpression(b.cx.callHelper("isPlainArray", id(name)), id(name), spread), spread);
}

/** The import that a callee is, if it may be a function that the plugin compiled. */
function importOf(b: Builder, callee: t.Node): Variable | null {
  const variable = b.cx.references.get(callee)?.variable;
  return variable?.source == null || variable.source === "segno" || variable.source.startsWith("node:")
    ? null
    : variable;
}

function importedCall(b: Builder, node: t.Node, variable: Variable, fn: t.Expression, args: Arguments): t.Expression {
  const { cx } = b;
  const fresh = (role: string): string => cx.fresh(`${variable.name}$${role}`);
  if (!cx.importCaches.has(variable))
    cx.importCaches.set(variable, { known: fresh("known"), entry: fresh("entry"), relink: fresh("link") });
  const { known, entry, relink } = cx.importCaches.get(variable)!;
  const depth = (): t.Identifier => id(depthName(b));
  const direct = at(node, call(at(node, id(entry)), [depth(), ...args.map(copy)]));
  const linked = at(node, call(at(node, call(id(relink), [b.again(fn), depth()])), args));
  cx.intrinsics.add(relink);
  return t.conditionalExpression(binary(fn, "===", id(known)), direct, linked);
}

const ITEMS_OF = "(items of ";

/** A call of one of the runtime's helpers that can suspend, for something in the source that is no call. */
export function helperCall(b: Builder, source: t.Node, helper: Helper, operand: t.Expression, target: string): void {
  const { label } = b.cx.describe(source);
  const node = at(source, call(b.cx.helper(helper), [id(depthName(b)), operand]));
  b.cx.descriptions.set(node, { text: label, label, site: [`${ITEMS_OF}${label})`, 0, 0] });
  addCall(b, node, node, variable(target));
}

function directCall(b: Builder, node: t.Expression, entry: t.Identifier, args: Arguments, sink: Sink): void {
  lowerOperands(b, operandsInList(args));
  addCall(b, node, at(node, call(at(node, entry), [id(depthName(b)), ...args])), sink);
}

const isTail = (b: Builder, sink: Sink): boolean => sink.to === "caller" && b.tryDepth === 0;

function addCall(b: Builder, node: t.Expression, expression: t.Expression, sink: Sink): void {
  const { site, call: index, keepsFrame = false } = b.cx.describe(node);
  if (isTail(b, sink) && !keepsFrame) {
    const tailCall = at(node, t.returnStatement(expression));
    if (t.isCallExpression(expression) && t.isIdentifier(expression.callee, { name: b.fn.direct! }))
      b.fn.selfTailCalls.add(tailCall);
    return b.plain(tailCall);
  }
  const [label, hash, conditions] = site ?? ["", 0, 0];
  const line = node.loc?.start.line ?? 0;
  const isGuarded = b.tryDepth > 0;
  const target = sink.to === "variable" ? sink.name : sink.to === "caller" ? b.temporaryFor(node) : null;
  b.add({
    kind: "call",
    target,
    expression,
    site: {
      row: [label, hash, line, 2 * b.finallyDepth + (isGuarded ? GUARDED : 0)],
      isGuarded,
      conditions,
      call: index,
      isRecent: isTail(b, sink) || label.startsWith(ITEMS_OF),
      point: 0,
      saved: [],
    },
  });
  if (sink.to === "caller") b.finish(id(target!), sink);
}
