// Builds the tree of functions, decides which are compiled, and takes the directives out.
// It also rejects what cannot be compiled, and warns about marks that will have no effect.
import * as t from "@babel/types";
import { eachChild, setsPrototype, staticKey } from "../ast/walk.js";
import type { Compilation } from "../compilation.js";
import { Fn } from "../model.js";

export const MARK = "use cps";
export const OPT_OUT = "use native";
export const RUNTIME_MODULE = "segno/internal";

/** The mark or the opt-out that a body or a program begins with. */
export const directiveOf = (node: t.Node): string | undefined =>
  ("directives" in node ? node.directives : [])
    .map(({ value }) => value.value)
    .find((text) => text === MARK || text === OPT_OUT);

export function mark(cx: Compilation): void {
  const { program } = cx;
  const top = add(cx, new Fn("program", program, null));
  const directive = takeDirective(cx, program);
  cx.isMarked = directive === MARK;
  top.passesMark = directive === null ? cx.host.all && !importsRuntime(program) : directive === MARK;
  top.strict = !cx.host.isScript || hasUseStrict(program);
  eachChild(program, (child) => visit(cx, child, program, top));
}

function add(cx: Compilation, fn: Fn): Fn {
  cx.functions.push(fn);
  cx.functionOf.set(fn.node, fn);
  fn.strict = fn.kind === "class" || (fn.parent?.strict ?? false);
  fn.passesMark = fn.parent?.passesMark ?? false;
  return fn;
}

function visit(cx: Compilation, node: t.Node, parent: t.Node, fn: Fn): void {
  if (node.type === "ExpressionStatement") warnIfMisplaced(cx, node);
  const inner = open(cx, node, parent, fn);
  eachChild(node, (child, key) => {
    // A member's key and a class's heritage are evaluated by the code around them, but they are strict in a class.
    const isHead = inner !== fn && (key === "key" || key === "superClass" || key === "decorators");
    const owner = isHead && inner.kind !== "class" ? fn : inner;
    const evaluator = isHead && owner.kind === "class" && owner.parent!.compiled ? owner.parent! : owner;
    const { strict } = evaluator;
    evaluator.strict = owner.strict;
    visit(cx, child, node, evaluator);
    evaluator.strict = strict;
  });
}

/** The function that this node opens, or else `outer`. */
function open(cx: Compilation, node: t.Node, parent: t.Node, outer: Fn): Fn {
  if (node.type === "StaticBlock" || (t.isProperty(node) && node.type !== "ObjectProperty")) {
    return add(cx, new Fn("initializer", node, outer));
  }
  if (!t.isFunction(node) && !t.isClass(node)) return outer;
  const fn = add(cx, new Fn(t.isClass(node) ? "class" : "function", node, outer));
  fn.name = cx.host.unnamed.has(node) && !("id" in node && node.id) ? "" : nameOf(node, parent);
  fn.isDeclaration = node.type === "FunctionDeclaration";
  if (t.isClass(node)) return fn;
  const directive = node.body.type === "BlockStatement" ? takeDirective(cx, node.body) : null;
  fn.strict ||= hasUseStrict(node.body);
  if (directive !== null) fn.passesMark = directive === MARK;
  const obstacle = obstacleTo(node);
  if (directive === MARK && obstacle !== null) throw cx.host.error(node, "SEGNO_UNSUPPORTED", obstacle);
  fn.compiled = directive === MARK || (fn.passesMark && obstacle === null && !node.async);
  return fn;
}

function obstacleTo(node: t.Function): string | null {
  if (node.generator) {
    return `A generator cannot be marked "${MARK}". Write iterate((emit) => { … }) and call emit where it yields, or remove the mark.`;
  }
  if (!("kind" in node) || node.kind === "method") return null;
  const what = node.kind === "constructor" ? "A constructor" : "An accessor";
  return `${what} cannot be marked "${MARK}", because the engine calls it. Move its work into a method, and mark that.`;
}

function nameOf(node: t.Function | t.Class, parent: t.Node): string {
  if ("id" in node && node.id) return node.id.name;
  if ("key" in node) return node.kind === "method" ? (staticKey(node) ?? "") : "";
  if (parent.type === "ExportDefaultDeclaration") return "default";
  if (t.isProperty(parent))
    return parent.value === node && !setsPrototype(parent as t.Node) ? (staticKey(parent) ?? "") : "";
  const target = namingTarget(parent);
  return target?.type === "Identifier" && !target.extra?.parenthesized ? target.name : "";
}

/** The target that gives its name to an anonymous function on the other side of `parent`. */
export function namingTarget(parent: t.Node): t.Node | null {
  if (parent.type === "VariableDeclarator") return parent.id;
  if (parent.type === "AssignmentPattern") return parent.left;
  return parent.type === "AssignmentExpression" && ["=", "&&=", "||=", "??="].includes(parent.operator)
    ? parent.left
    : null;
}

function hasUseStrict(body: t.Node): boolean {
  return "directives" in body && body.directives.some(({ value }) => value.value === "use strict");
}

function takeDirective(cx: Compilation, body: t.Program | t.BlockStatement): string | null {
  let found: string | null = null;
  body.directives = body.directives.filter((directive) => {
    const text = directive.value.value;
    if (text !== MARK && text !== OPT_OUT) {
      const meant = nearMiss(text);
      if (meant !== null) cx.host.warn(directive, `"${text}" has no effect. Did you mean "${meant}"?`);
      return true;
    }
    if (found !== null && found !== text) {
      throw cx.host.error(
        directive,
        "SEGNO_UNSUPPORTED",
        `"${MARK}" and "${OPT_OUT}" contradict each other. Remove one.`,
      );
    }
    found = text;
    // The opt-out stays, so that compiling the output again with `all` still leaves this code alone.
    return text === OPT_OUT;
  });
  return found;
}

function nearMiss(text: string): string | null {
  const letters = text.toLowerCase().replace(/[^a-z]/g, "");
  if (/^uses?(cps|csp|pcs|cp|cpss|segno)$/.test(letters)) return MARK;
  return letters === "usenative" ? OPT_OUT : null;
}

function warnIfMisplaced(cx: Compilation, { expression }: t.ExpressionStatement): void {
  const isTemplate = expression.type === "TemplateLiteral" && expression.expressions.length === 0;
  const text = isTemplate
    ? expression.quasis[0]!.value.raw
    : expression.type === "StringLiteral"
      ? expression.value
      : "";
  const meant = nearMiss(text);
  if (meant === null) return;
  cx.host.warn(
    expression,
    `This has no effect. Write "${meant}" in plain quotes, as the first statement of a function or file.`,
  );
}

/** Whether this file is the plugin's own output. */
function importsRuntime(program: t.Program): boolean {
  const isRuntime = (node: t.Node | null | undefined): boolean => t.isStringLiteral(node, { value: RUNTIME_MODULE });
  return program.body.some(
    (node) =>
      (node.type === "ImportDeclaration" && isRuntime(node.source)) ||
      (node.type === "VariableDeclaration" &&
        node.declarations.some(({ init }) => init?.type === "CallExpression" && isRuntime(init.arguments[0]))),
  );
}
