// Checks the invariants of the intermediate form. A failure is a bug in the compiler, and must not reach the output.
import type * as t from "@babel/types";
import { eachChild } from "../ast/walk.js";
import type { Compilation } from "../compilation.js";
import { eachStep, returnedBy } from "../ir.js";

export function verify(cx: Compilation): void {
  for (const fn of cx.compiled) {
    const check = (node: t.Node | null, allowed: t.Node | null = null): void => {
      if (node === null) return;
      const isLeftOver = node.type === "VariableDeclaration" || cx.functionOf.has(node);
      if (isLeftOver || (node !== allowed && cx.isSuspension(node))) {
        const message = `The compiler left this ${node.type} in a place where it is not allowed. This is a bug in Segno: please report it.`;
        throw cx.host.error(node.loc ? node : fn.node, "SEGNO_COMPILER_BUG", message);
      }
      // A call to an import is a choice between two calls.
      eachChild(node, (child, key) =>
        check(child, node === allowed && (key === "consequent" || key === "alternate") ? child : allowed),
      );
    };
    eachStep(fn.steps, (step) => {
      if (step.kind === "plain") check(step.node, returnedBy(step.node));
      else if (step.kind === "call") check(step.expression, step.expression);
      else if (step.kind === "if") check(step.test);
      else if (step.kind === "switch") for (const { test } of step.cases) check(test);
    });
  }
}
