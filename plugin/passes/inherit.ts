// Makes the functions that inherit the mark, but stay native, keep the rules of marked code. It comes after `label`,
// so that none of this is part of the hashes in stored snapshots.
import * as t from "@babel/types";
import { at, block, call, declare, dot, id, statement, when } from "../ast/build.js";
import { mapChildren } from "../ast/walk.js";
import type { Compilation } from "../compilation.js";
import type { Fn } from "../model.js";
import { rewrite } from "./desugar.js";
import { varNames } from "./resolve/scopes.js";

export function inherit(cx: Compilation): void {
  for (const fn of cx.functions) {
    if (fn.compiled || !fn.passesMark || fn.kind === "program") continue;
    // This leaves no `await` implicit.
    if (fn.isAsync) rewrite(cx, fn, (other) => other === fn || null);
    mapOwnCode(cx, fn, (node) => (node.type === "CatchClause" ? passJumps(cx, node) : node));
    if (fn.isAsync) trackCall(cx, fn);
  }
}

/** Replaces each node of a function's own code, innermost first. */
function mapOwnCode(cx: Compilation, fn: Fn, replace: (node: t.Node) => t.Node): void {
  function visit(node: t.Node): t.Node {
    if (!cx.functionOf.has(node)) return replace(mapChildren(node, visit));
    return mapChildren(node, (child, key) => {
      if (key === "key" || key === "superClass") return visit(child);
      return child.type === "ClassBody" ? mapChildren(child, visit) : child;
    });
  }
  mapChildren(fn.node, (child, key) => (key === "key" || fn.kind === "class" ? child : visit(child)));
}

/** A `catch` that stays native throws a jump on, as a compiled one does. */
function passJumps(cx: Compilation, clause: t.CatchClause): t.CatchClause {
  const { param, body } = clause;
  const error = param?.type === "Identifier" ? param.name : cx.fresh("error");
  const caught = cx.callHelper("caught", id(error));
  const isPattern = param && param.type !== "Identifier";
  const first = isPattern ? t.variableDeclaration("let", [t.variableDeclarator(param, caught)]) : statement(caught);
  return Object.assign(clause, { param: id(error), body: at(body, block([first, body])) });
}

/** Has an async function tell the runtime where it stops and goes on. See `support/async-calls.ts` there. */
function trackCall(cx: Compilation, fn: Fn): void {
  const [tracker, error] = [cx.shared("call"), cx.shared("error")];
  const tell = (method: string, value?: t.Expression | null): t.Expression =>
    call(dot(id(tracker), method), value ? [value] : []);
  const told = (method: string): t.Statement => statement(tell(method));
  const guarded = (body: t.BlockStatement, onError: t.Statement[], last: string): t.Statement =>
    t.tryStatement(body, t.catchClause(id(error), block(onError)), block([told(last)]));
  const { body, generator } = fn.node as t.FunctionExpression;

  mapOwnCode(cx, fn, (node) => {
    switch (node.type) {
      case "AwaitExpression":
        return at(node, tell("goOn", { ...node, argument: tell("pause", node.argument) }));
      case "YieldExpression":
        return at(node, tell("goOn", { ...node, argument: tell(node.delegate ? "delegate" : "leave", node.argument) }));
      case "ReturnStatement":
        // A generator awaits what it returns.
        return generator && node.argument ? { ...node, argument: tell("pause", node.argument) } : node;
      case "CatchClause":
        return { ...node, body: block([told("goOn"), node.body]) };
      case "TryStatement": {
        if (!node.finalizer) return node;
        const cleanup = guarded(node.finalizer, [t.throwStatement(tell("failCleanup", id(error)))], "endCleanup");
        return block([told("protect"), { ...node, finalizer: block([told("beginCleanup"), cleanup]) }]);
      }
      default:
        return node;
    }
  });
  const hang = when(tell("isJump", id(error)), [statement(t.awaitExpression(tell("abandon")))]);
  body.body = [
    declare("const", [[tracker, cx.callHelper("trackCall")]]),
    guarded(block(fitForBlock(cx, body)), [hang, t.throwStatement(id(error))], "leave"),
  ];
}

/** A block, unlike a function's body, may not declare a function twice, or by the name of a `var`. */
function fitForBlock(cx: Compilation, body: t.BlockStatement): t.Statement[] {
  const functions = body.body.filter((node) => node.type === "FunctionDeclaration");
  const names = [...varNames(body), ...functions.map((node) => node.id!.name)];
  const clashing = functions.filter(({ id: name }) => names.indexOf(name!.name) !== names.lastIndexOf(name!.name));
  const variables = clashing.map((node) => {
    const { name } = node.id!;
    cx.functionOf.get(node)!.isDeclaration = false;
    return declare("var", [
      [name, Object.assign(node as t.Node, { type: "FunctionExpression", id: null }) as t.Expression],
    ]);
  });
  return [...variables, ...body.body.filter((node) => !clashing.includes(node as t.FunctionDeclaration))];
}
