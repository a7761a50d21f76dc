// Rewrites the rarer constructs in terms of common ones, so that later passes see a smaller language.
// Native code changes only where a function declaration has no block around it.
import * as t from "@babel/types";
import {
  assign,
  at,
  binary,
  block,
  call,
  declare,
  dot,
  id,
  index,
  nothing,
  number,
  set,
  statement,
  string,
  when,
} from "../ast/build.js";
import { mapChildren } from "../ast/walk.js";
import type { Compilation } from "../compilation.js";
import type { Fn } from "../model.js";

const TYPE_WRAPPERS = new Set([
  "TSAsExpression",
  "TSSatisfiesExpression",
  "TSNonNullExpression",
  "TSTypeAssertion",
  "TSInstantiationExpression",
  "TypeCastExpression",
  "ParenthesizedExpression",
]);

const TYPE_DECLARATIONS = new Set([
  "TSInterfaceDeclaration",
  "TSTypeAliasDeclaration",
  "TSDeclareFunction",
  "TypeAlias",
]);

export function desugar(cx: Compilation): void {
  rewrite(cx, cx.functions[0]!, (fn) => fn.compiled);
}

/** Rewrites `root`, with the full treatment for the functions that `isCovered` picks. It passes over those that give null. */
export function rewrite(cx: Compilation, root: Fn, isCovered: (fn: Fn) => boolean | null): void {
  function visit(node: t.Node, inCompiled: boolean, labels: t.Identifier[] = []): t.Node {
    const fn = cx.functionOf.get(node);
    const compiled = fn === undefined ? inCompiled : isCovered(fn);
    if (compiled === null) {
      const isHead = (key: string): boolean => key === "key" || key === "superClass";
      return mapChildren(node, (child, key) => (isHead(key) ? visit(child, inCompiled) : child));
    }
    if (TYPE_WRAPPERS.has(node.type)) {
      const inner = (node as t.TSAsExpression).expression;
      // Native code can refer to managed variables too, so it is unwrapped wherever that might matter.
      if (compiled || inner.type === "Identifier") return visit(inner, compiled);
    }
    if (compiled && TYPE_DECLARATIONS.has(node.type)) return t.emptyStatement();
    if (node.type === "LabeledStatement") {
      // A loop that becomes a block of statements takes its labels inside with it.
      return node.body.type === "FunctionDeclaration"
        ? visit(node.body, compiled)
        : visit(node.body, compiled, [...labels, node.label]);
    }
    if (compiled && node.type === "ForOfStatement") moveUsingIntoBody(cx, node);
    if (compiled && t.isArrowFunctionExpression(node) && node.body.type !== "BlockStatement") {
      node.body = block([at(node.body, t.returnStatement(node.body))]);
      node.expression = false;
    }
    mapChildren(node, (child, key) => visit(child, key === "key" || key === "superClass" ? inCompiled : compiled));
    if (node.type === "IfStatement") {
      if (node.consequent.type === "FunctionDeclaration") node.consequent = block([node.consequent]);
      if (node.alternate?.type === "FunctionDeclaration") node.alternate = block([node.alternate]);
    }
    if (!compiled) return labelled(labels, node);
    if (node.type === "ForOfStatement" && node.await) return forAwait(cx, node, labels);
    if (node.type === "ForStatement" && isUsing(node.init)) {
      return withDisposal(cx, block([node.init, labelled(labels, { ...node, init: null })]));
    }
    return labelled(labels, node.type === "BlockStatement" && node.body.some(isUsing) ? withDisposal(cx, node) : node);
  }
  visit(root.node, false);
}

function labelled<N extends t.Node>(labels: t.Identifier[], node: N): N | t.Statement {
  return labels.reduceRight<N | t.Statement>((body, label) => t.labeledStatement(label, body as t.Statement), node);
}

function attempt(body: t.Statement[], error: string, handler: t.Statement[], finalizer?: t.Statement[]): t.Statement {
  return t.tryStatement(block(body), t.catchClause(id(error), block(handler)), finalizer && block(finalizer));
}

function forAwait(cx: Compilation, loop: t.ForOfStatement, labels: t.Identifier[]): t.Statement {
  const cursor = cx.fresh("for await");
  const closing = cx.fresh("closing");
  const error = cx.fresh("error");
  const awaited = (value: t.Expression): t.Expression => at(loop, t.awaitExpression(value));
  const close = (use: (result: t.Expression) => t.Expression): t.Statement[] => [
    declare("const", [[closing, cx.callHelper("beginClose", id(cursor))]]),
    when(id(closing), [statement(use(awaited(index(id(closing), number(0)))))]),
  ];
  const { left } = loop;
  const item = dot(id(cursor), "value");
  if (left.type === "VariableDeclaration") left.declarations[0]!.init = item;
  const body = block([
    set(cursor, cx.callHelper("receive", id(cursor), awaited(cx.callHelper("request", id(cursor))))),
    when(dot(id(cursor), "done"), [t.breakStatement()]),
    left.type === "VariableDeclaration" ? left : set(left, item),
    loop.body,
  ]);
  const text = loop.right.type === "Identifier" ? loop.right.name : "The source of for await";
  return block([
    declare("let", [[cursor, cx.callHelper("openAsync", loop.right, string(text))]]),
    attempt(
      [labelled(labels, t.forStatement(null, null, null, body))],
      error,
      // An error from closing gives way to the one that is leaving the loop.
      [
        attempt(
          close((result) => result),
          cx.fresh("ignored"),
          [],
        ),
        t.throwStatement(id(error)),
      ],
      close((result) => cx.callHelper("checkResult", result)),
    ),
  ]);
}

function isUsing(node: t.Node | null | undefined): node is t.VariableDeclaration {
  return node?.type === "VariableDeclaration" && node.kind.endsWith("using");
}

function moveUsingIntoBody(cx: Compilation, loop: t.ForOfStatement): void {
  if (!isUsing(loop.left)) return;
  const item = cx.fresh("resource");
  loop.left.declarations[0]!.init = id(item);
  loop.body = block([loop.left, loop.body]);
  loop.left = declare("const", [[item]]) as t.VariableDeclaration;
}

/** Turns a block's `using` declarations into `const`, and disposes of them in a `finally` that can suspend. */
function withDisposal(cx: Compilation, scope: t.BlockStatement): t.BlockStatement {
  const stack = cx.fresh("resources");
  const failure = cx.fresh("failure");
  const result = cx.fresh("disposed");
  const error = cx.fresh("error");
  const top = (field: string): t.Expression => dot(id(stack), field);
  const declarations = scope.body.filter(isUsing);
  const dispose = t.conditionalExpression(
    top("dispose"),
    at(scope, call(dot(top("dispose"), "call"), [top("value")])),
    nothing(),
  );
  const step = [declare("const", [[result, dispose]])];
  if (declarations.some(({ kind }) => kind === "await using")) {
    const awaited = at(scope, t.awaitExpression(t.conditionalExpression(top("isAsync"), id(result), nothing())));
    step.push(when(top("awaits"), [statement(awaited)]));
  }
  for (const declaration of declarations) {
    const awaits = declaration.kind === "await using";
    for (const declarator of declaration.declarations) {
      declarator.init = dot(
        assign(stack, cx.callHelper("use", id(stack), declarator.init!, t.booleanLiteral(awaits))),
        "value",
      );
    }
    declaration.kind = "const";
  }
  const disposeOne = attempt(step, error, [set(failure, cx.callHelper("suppress", id(error), id(failure)))]);
  scope.body = [
    declare("let", [
      [stack, t.nullLiteral()],
      [failure, t.nullLiteral()],
    ]),
    attempt(
      scope.body,
      error,
      [set(failure, t.arrayExpression([id(error)]))],
      [
        t.forStatement(null, id(stack), assign(stack, top("rest")), disposeOne),
        when(binary(id(failure), "!==", t.nullLiteral()), [t.throwStatement(index(id(failure), number(0)))]),
      ],
    ),
  ];
  return scope;
}
