// Writes `link` out in place. The engine inlines a helper only while its budget lasts, and without `link` inlined it
// cannot see what a method call calls:
//
//   invoke(typeof f === "function" && !rt.hooked ? (rt.depth = depth, rt.callee = f) : link(f, depth, "o.f"), o, x)
import * as t from "@babel/types";
import { not } from "../../ast/build.js";
import type { Compilation } from "../../compilation.js";
import { and, announcement, eachLinkedCall, isFunction } from "./calls.js";

export function announce(cx: Compilation): void {
  eachLinkedCall(cx, (linked) => {
    if (!cx.isHelperCall(linked.linking, "link")) return;
    const [setup, callee] = linked.pinCallee();
    const announced = announcement(cx, callee);
    const test = (): t.Expression => and(isFunction(callee), not(cx.register("hooked")));
    linked.setLinking(linked.isKnown ? announced : t.conditionalExpression(test(), announced, linked.linking));
    linked.fn.fastPaths.set(linked.original, { pass: "announce", setup, shortcut: null, general: linked.expression });
  });
}
