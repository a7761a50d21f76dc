// Closure conversion. Each function or class in compiled code, and each marked function expression, becomes a call to
// a factory that takes what it captures. So its text is emitted once, though the code around it is emitted twice, and
// another process can make the same closure again from its factory and its captured values.
import * as t from "@babel/types";
import { at, block, call, dot, id, number, statement, string } from "../ast/build.js";
import { mapChildren, setsPrototype, staticKey, unexported } from "../ast/walk.js";
import type { Compilation } from "../compilation.js";
import type { Fn, Variable } from "../model.js";
import { mayHoldStandIn } from "./capture.js";

export function lift(cx: Compilation): void {
  function visit(node: t.Node): t.Node {
    mapChildren(node, visit);
    const fn = cx.functionOf.get(node);
    if (node.type === "ObjectExpression") return liftMethods(cx, node);
    if (t.isClass(node)) liftClassMethods(cx, node);
    if (node.type === "SwitchCase") noteHost(cx, node.consequent);
    else if (node.type === "Program" || node.type === "BlockStatement" || node.type === "StaticBlock")
      noteHost(cx, node.body);
    return fn?.isLifted && !t.isMethod(node) ? creation(cx, fn) : node;
  }
  visit(cx.program);
  // A function that is only ever called directly is no longer in the tree, but the closures inside it count.
  for (const fn of cx.compiled) if (!fn.escapes) mapChildren(fn.node, visit);
}

function noteHost(cx: Compilation, statements: t.Statement[]): void {
  for (const node of statements) {
    const fn = cx.functionOf.get(unexported(node));
    if (fn?.isRoot) fn.host = statements;
  }
}

/** Whether a method's factory takes a cell for its home object before its captured variables. */
export function needsHome(fn: Fn): boolean {
  return fn.implicit.home !== undefined && (fn.compiled || fn.node.type === "ObjectMethod");
}

/** What a closure gets for a variable. A class has settled that for its methods, however late they are made. */
function passed(cx: Compilation, { parent }: Fn, variable: Variable): t.Expression {
  const isShared = parent!.kind !== "class" && mayHoldStandIn(parent!, variable);
  return isShared ? cx.callHelper("share", id(variable.name)) : id(variable.name);
}

/** The expression that makes the closure. */
function creation(cx: Compilation, fn: Fn): t.Expression {
  fn.factory = cx.fresh(`make$${fn.name}`);
  cx.intrinsics.add(fn.factory);
  cx.factories.set(fn.factory, fn);
  const first = t.isClass(fn.node) ? takeHeads(cx, fn, fn.node) : needsHome(fn) ? [cx.callHelper("cell")] : [];
  const made = cx.standIn(
    fn.node,
    call(id(fn.factory), [...first, ...fn.captured.map((variable) => passed(cx, fn, variable))]),
  );
  if (fn.kind === "function") cx.inert.add(made);
  if (fn.kind === "class" || fn.name === "") cx.anonymous.add(made);
  if (fn.unit.root !== fn) return made;
  fn.unit.statements.push(t.returnStatement(made));
  const wrapper = call(t.arrowFunctionExpression([], block(fn.unit.statements)), []);
  if (cx.anonymous.has(made)) cx.anonymous.add(wrapper);
  return wrapper;
}

/** Moves a class's heritage and computed keys out, to be evaluated by the compiled code around it. */
function takeHeads(cx: Compilation, fn: Fn, node: t.Class): t.Expression[] {
  const values: t.Expression[] = [];
  const take = (value: t.Expression): t.Identifier => {
    values.push(value);
    fn.heads.push(cx.fresh("head"));
    return id(fn.heads.at(-1)!);
  };
  node.superClass &&= take(node.superClass);
  for (const member of node.body.body) {
    if ("computed" in member && member.computed) member.key = take(cx.callHelper("toKey", member.key as t.Expression));
  }
  return values;
}

function keyValue(cx: Compilation, member: t.ObjectMethod | t.ObjectProperty): t.Expression {
  const key = staticKey(member);
  return key === null ? cx.callHelper("toKey", member.key as t.Expression) : string(key);
}

function liftMethods(cx: Compilation, literal: t.ObjectExpression): t.Expression {
  const lifted = (member: t.Node): Fn | undefined => [cx.functionOf.get(member)].find((fn) => fn?.isLifted);
  const isAccessor = (member: t.Node): member is t.ObjectMethod & { kind: "get" | "set" } =>
    member.type === "ObjectMethod" && member.kind !== "method";
  const usesSuper = literal.properties.some((member) => lifted(member) && needsHome(lifted(member)!));

  literal.properties = literal.properties.map((member) => {
    if (member.type === "SpreadElement" || isAccessor(member)) return member;
    const fn = lifted(member);
    if (fn === undefined && (member.type === "ObjectMethod" || !member.computed)) return member;
    const value = fn ? creation(cx, fn) : ((member as t.ObjectProperty).value as t.Expression);
    const key = staticKey(member);
    if (key === null && cx.anonymous.has(value))
      return t.spreadElement(cx.callHelper("namedProperty", keyValue(cx, member), value));
    if (fn === undefined) return member;
    return at(
      member,
      key === "__proto__"
        ? t.objectProperty(string(key), value, true)
        : t.objectProperty(member.key, value, member.computed),
    );
  });

  let result: t.Expression = literal;
  if (literal.properties.some((member) => isAccessor(member) && lifted(member))) {
    const parts: t.ArrayExpression[] = [];
    let run: t.ObjectExpression | null = null;
    for (const member of literal.properties) {
      if (isAccessor(member)) {
        parts.push(t.arrayExpression([string(member.kind), keyValue(cx, member), creation(cx, lifted(member)!)]));
      } else if (setsPrototype(member)) {
        parts.push(t.arrayExpression([string("prototype"), member.value as t.Expression]));
      } else {
        if (run === null || parts.at(-1)!.elements[1] !== run)
          parts.push(t.arrayExpression([string("properties"), (run = t.objectExpression([]))]));
        run.properties.push(member);
      }
    }
    result = cx.callHelper("assemble", ...parts);
  }
  return cx.standIn(literal, usesSuper ? cx.callHelper("adopt", result) : result);
}

/** Each compiled method leaves a placeholder that returns it. See `installMethods` in the runtime. */
function liftClassMethods(cx: Compilation, node: t.Class): void {
  const methods = node.body.body.filter((member) => member.type === "ClassMethod");
  const isCompiled = (member: t.Node): boolean => cx.functionOf.get(member)?.compiled ?? false;
  const taken = new Set(methods.filter((method) => method.kind === "method" && !isCompiled(method)).map(lengthOf));
  let length = 0;
  while (taken.has(length)) length++;

  const first: t.ClassBody["body"] = [];
  node.body.body = node.body.body.flatMap((member): t.ClassBody["body"] => {
    if (!isCompiled(member)) return [member];
    const fn = cx.functionOf.get(member)!;
    if (member.type === "ClassPrivateMethod") return privateMethod(cx, node, member, fn, first);
    const { key, computed, static: isStatic } = member as t.ClassMethod;
    const parameters = Array.from({ length }, (_, i) => id(cx.shared(String(i))));
    return [
      at(
        member,
        t.classMethod("method", key, parameters, block([t.returnStatement(creation(cx, fn))]), computed, isStatic),
      ),
    ];
  });
  node.body.body.unshift(...first);
  if (methods.some(isCompiled)) {
    node.body.body.unshift(
      t.staticBlock([statement(cx.callHelper("installMethods", t.thisExpression(), number(length)))]),
    );
  }
}

function lengthOf({ params }: t.Function): number {
  const end = params.findIndex(({ type }) => type === "AssignmentPattern" || type === "RestElement");
  return end < 0 ? params.length : end;
}

/** A private method cannot be replaced, so it becomes a getter. The method is made once, and kept on its class or its maker. */
function privateMethod(
  cx: Compilation,
  owner: t.Class,
  method: t.ClassPrivateMethod,
  fn: Fn,
  first: t.ClassBody["body"],
): t.ClassPrivateMethod[] {
  let made = creation(cx, fn);
  if (needsHome(fn)) {
    if (!owner.id)
      throw cx.host.error(
        method,
        "SEGNO_UNSUPPORTED",
        "A compiled private method can use super only in a class with a name. Name the class.",
      );
    made = cx.callHelper("setHome", made, method.static ? id(owner.id.name) : dot(id(owner.id.name), "prototype"));
  }
  const name = cx.fresh(`make$${method.key.id.name}`);
  // The engine treats a static field as a constant. And making it may define its code, which a snapshot can need
  // before anything has called it.
  if (owner.id) {
    first.push(t.classPrivateProperty(t.privateName(id(name)), made, null, true));
    const field = t.memberExpression(id(owner.id.name), t.privateName(id(name)));
    return [t.classPrivateMethod("get", method.key, [], block([t.returnStatement(field)]), method.static)];
  }
  const maker = (): t.Expression => t.memberExpression(t.thisExpression(), t.privateName(id(name)));
  const cached = t.assignmentExpression("??=", dot(maker(), "method"), call(maker(), []));
  return [
    t.classPrivateMethod("method", t.privateName(id(name)), [], block([t.returnStatement(made)]), method.static),
    t.classPrivateMethod("get", method.key, [], block([t.returnStatement(cached)]), method.static),
  ];
}
