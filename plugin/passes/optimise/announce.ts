// Writes `link` out in place. The engine inlines a helper only while its budget lasts, and without `link` inlined it
// cannot see what a method call calls:
//
//   invoke(typeof f === "function" && !rt.hooked ? (rt.depth = depth, rt.callee = f) : link(f, depth, "o.f"), o, x)
import * as t from "@babel/types";
import { not } from "../../ast/build.js";
import type { Compilation } from "../../compilation.js";
import { and, announcement, eachLinkedCall, isFunction, type LinkedCall, register } from "./calls.js";

export function announce(cx: Compilation): void {
  eachLinkedCall(cx, (linked) => {
    if (cx.isHelperCall(linked.linking, "link")) announceInPlace(cx, linked, "announce");
  });
}

/** Gives the variable that holds the callee. */
export function announceInPlace(cx: Compilation, linked: LinkedCall, pass: "announce" | "inline"): string {
  const [setup, callee] = linked.pinCallee();
  const announced = announcement(cx, callee);
  const test = (): t.Expression => and(isFunction(callee), not(register(cx, "hooked")));
  linked.setLinking(linked.isKnown ? announced : t.conditionalExpression(test(), announced, linked.linking));
  linked.fn.fastPaths.set(linked.original, { pass, setup, shortcut: null, general: linked.expression });
  return callee;
}
