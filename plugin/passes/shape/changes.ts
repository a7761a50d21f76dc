// Finds the variables whose object the program changes in place. Such a parameter is no longer the argument that it was.
// Only snapshots of version 1 depend on this guess: for later ones, `Start` in the runtime knows.
import * as t from "@babel/types";
import { boundIdentifiers, eachChild, keyOf } from "../../ast/walk.js";
import type { Compilation } from "../../compilation.js";
import type { Variable } from "../../model.js";
import { functionAt } from "./calls.js";

const CHANGERS = new Set("push pop shift unshift splice sort reverse fill copyWithin set add delete clear".split(" "));

/** The variable at the start of `a.b[c]`. */
export function rootOf(cx: Compilation, node: t.Node | null | undefined): Variable | undefined {
  if (t.isMemberExpression(node) || t.isOptionalMemberExpression(node)) return rootOf(cx, node.object);
  return node ? cx.references.get(node)?.variable : undefined;
}

export function changedVariables(cx: Compilation): Set<Variable | undefined> {
  const changed = new Set<Variable | undefined>();
  /** For each variable, those that it may hold a part of. */
  const wholes = new Map<Variable | undefined, Variable[]>();

  function bind(pattern: t.Node | null | undefined, value: t.Node | null | undefined): void {
    const whole = rootOf(cx, value);
    for (const name of whole && pattern ? boundIdentifiers(pattern) : [])
      wholes.set(rootOf(cx, name), [...(wholes.get(rootOf(cx, name)) ?? []), whole!]);
  }

  function noteCall({ callee, arguments: args }: t.CallExpression, isStatement: boolean): void {
    const { object } = callee as t.MemberExpression;
    if (CHANGERS.has(keyOf(callee) ?? "")) changed.add(rootOf(cx, object));
    if (t.isIdentifier(object, { name: "Object" }) && /^(assign|define)/.test(keyOf(callee) ?? ""))
      changed.add(rootOf(cx, args[0]));
    const [target, callback] = [callee, args[0]].map((node) => node && (functionAt(cx, node)?.node as t.Function));
    if (callback && keyOf(callee) !== null) bind(callback.params?.[0], object);
    for (const [i, argument] of args.entries()) bind(target?.params?.[i], argument);
    // What another file of the program does is out of sight, but a call whose value is dropped is there for its effects.
    if (isStatement && cx.portable!.imports.of(callee)?.source.startsWith("."))
      for (const argument of args) if (t.isIdentifier(argument)) changed.add(rootOf(cx, argument));
  }

  function visit(node: t.Node, parent: t.Node): void {
    const isDelete = t.isUnaryExpression(node, { operator: "delete" });
    const written = t.isAssignmentExpression(node)
      ? node.left
      : (t.isUpdateExpression(node) || isDelete) && node.argument;
    if (written && t.isMemberExpression(written)) changed.add(rootOf(cx, written));
    else if (t.isAssignmentExpression(node)) bind(node.left, node.right);
    else if (t.isVariableDeclarator(node)) bind(node.id, node.init);
    else if (t.isForOfStatement(node) && t.isVariableDeclaration(node.left))
      bind(node.left.declarations[0]!.id, node.right);
    else if (t.isCallExpression(node)) noteCall(node, t.isExpressionStatement(parent));
    // What a step's function does to a flow's variables is not stored.
    const isStep = t.isCallExpression(node) && cx.portable!.imports.of(node.callee)?.name === "step";
    if (!isStep) eachChild(node, (child) => visit(child, node));
  }

  visit(cx.program, cx.program);
  changed.delete(undefined);
  for (const variable of changed) for (const whole of wholes.get(variable) ?? []) changed.add(whole);
  return changed;
}
