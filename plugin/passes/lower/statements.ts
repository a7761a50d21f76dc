// Lowers statements. One that cannot suspend stays as it is, but for the exits that leave it.
import * as t from "@babel/types";
import { binary, breakTo, id, nothing, number, set, statement, when } from "../../ast/build.js";
import { unreachable } from "../../ast/walk.js";
import { type Builder, CALLER, NOWHERE } from "./builder.js";
import { COMPLETED, type Finalizer, outcomeIs, RETURNED, THREW } from "./exits.js";
import { lowerInto, lowerValue } from "./expressions.js";
import { lowerLoop } from "./loops.js";

/** `names` are the source's labels on this statement. */
export function lowerStatement(b: Builder, node: t.Statement, names: readonly string[] = []): void {
  // No block declares anything by now, so blocks can be flattened.
  if (node.type === "BlockStatement" && names.length === 0)
    return node.body.forEach((inner) => lowerStatement(b, inner));
  if (!b.suspends(node)) return node.type === "EmptyStatement" ? undefined : b.plain(...b.exits.redirect(node));
  if (node.type === "LabeledStatement") return lowerStatement(b, node.body, [...names, node.label.name]);
  if (t.isLoop(node)) return lowerLoop(b, node, names);
  if (node.type === "SwitchStatement") return lowerSwitch(b, node, names);
  if (names.length > 0) {
    return b.block((breakLabel) =>
      b.exits.within({ names, isImplicit: false, breakLabel, continueLabel: null }, () => lowerStatement(b, node)),
    );
  }
  switch (node.type) {
    case "ExpressionStatement":
      return lowerInto(b, b.begin(node.expression), NOWHERE);
    case "ReturnStatement":
      return lowerInto(b, b.begin(node.argument!), CALLER);
    case "ThrowStatement":
      return b.plain(Object.assign(node, { argument: lowerValue(b, b.begin(node.argument)) }));
    case "IfStatement":
      return b.branch(
        lowerValue(b, b.begin(node.test)),
        () => lowerStatement(b, node.consequent),
        () => node.alternate && lowerStatement(b, node.alternate),
      );
    case "TryStatement":
      return node.finalizer ? lowerFinally(b, node, node.finalizer) : lowerCatch(b, node);
    default:
      return unreachable(node.type as never);
  }
}

function lowerSwitch(b: Builder, node: t.SwitchStatement, names: readonly string[]): void {
  const value = b.temporary(`switch ${b.cx.describe(node.discriminant).label}`);
  b.plain(set(value, lowerValue(b, b.begin(node.discriminant))));
  let tests = node.cases.map(({ test }) => test ?? null);
  if (tests.some((test) => b.suspends(test))) {
    // Run the tests first, and replace the value by the number of the case that matched.
    b.block((chosen) => {
      tests.forEach((test, i) => {
        if (test)
          b.plain(
            when(binary(id(value), "===", lowerValue(b, b.begin(test))), [set(value, number(i + 1)), breakTo(chosen)]),
          );
      });
      b.plain(set(value, number(0)));
    });
    tests = tests.map((test, i) => test && number(i + 1));
  }
  const label = b.label();
  b.exits.within({ names, isImplicit: true, breakLabel: label, continueLabel: null }, () => {
    const cases = node.cases.map(({ consequent }, i) => ({
      test: tests[i] ?? null,
      body: b.collect(() => consequent.forEach((inner) => lowerStatement(b, inner))),
    }));
    b.add({ kind: "switch", label, discriminant: id(value), cases });
  });
}

/** The handler moves out of the `catch` clause, which no resumption could enter. */
function lowerCatch(b: Builder, { block: body, handler }: t.TryStatement): void {
  if (!handler) return lowerStatement(b, body);
  b.block((end) => {
    const succeed = (): void => {
      lowerStatement(b, body);
      b.plain(breakTo(end));
    };
    b.attempt(succeed, (handler.param as t.Identifier).name, []);
    lowerStatement(b, handler.body);
  });
}

/** However the `try` ends, it records how and runs the finalizer as ordinary code, which then carries that out. */
function lowerFinally(b: Builder, node: t.TryStatement, finalizer: t.BlockStatement): void {
  const { cx } = b;
  const outcome = b.temporary("outcome");
  const value = b.temporary("pending value");
  const error = b.temporary("error");
  const exit: Finalizer = { label: b.label(), outcome, value, returns: false, jumps: new Map() };
  b.plain(statement(cx.callHelper("protect")));
  const run = (): void => {
    b.finallyDepth++;
    b.exits.within(exit, () => lowerCatch(b, node));
    b.finallyDepth--;
    b.plain(set(value, nothing()), set(outcome, number(COMPLETED)));
  };
  const recover = [set(value, cx.callHelper("leaving", id(error))), set(outcome, number(THREW))];
  b.add({ kind: "block", label: exit.label, body: b.collect(() => b.attempt(run, error, recover)) });
  // A block that can suspend marks its place too, so that a cancellation can wait for it.
  const isMarked = b.suspends(finalizer);
  b.plain(statement(cx.callHelper(isMarked ? "beginCleanup" : "unprotect")));
  const failed = t.throwStatement(cx.callHelper(isMarked ? "failCleanup" : "prevailing", id(value), id(error)));
  const ended = isMarked ? statement(cx.callHelper("endCleanup", id(value))) : null;
  b.attempt(() => lowerStatement(b, finalizer), error, [failed], ended);
  b.plain(when(outcomeIs(exit, THREW), [t.throwStatement(id(value))]));
  if (exit.returns) b.plain(when(outcomeIs(exit, RETURNED), b.exits.returning(id(value))));
  for (const [text, jump] of exit.jumps) b.plain(when(outcomeIs(exit, text), b.exits.jumping(jump)));
}
