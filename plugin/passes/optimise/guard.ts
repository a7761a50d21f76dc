// Calls a built-in that cannot suspend as plain code does, under a guard that it is still that built-in:
//
//   f = Math.abs;  if (f === builtIns.Math$abs && !rt.hooked) y = f(x); else …the general call…
import { PLAIN_BUILTINS } from "../../../runtime/format.js";
import { at, call, id } from "../../ast/build.js";
import { copy } from "../../ast/walk.js";
import type { Compilation } from "../../compilation.js";
import { eachLinkedCall, isBuiltIn } from "./calls.js";

export function guard(cx: Compilation): void {
  eachLinkedCall(cx, (linked) => {
    const key = linked.text.replace(".", "$");
    if (!PLAIN_BUILTINS.includes(key)) return;
    const [setup, callee] = linked.pinCallee();
    const result = at(linked.expression, call(at(linked.expression, id(callee)), linked.args.map(copy)));
    linked.fn.fastPaths.set(linked.original, {
      pass: "guard",
      setup,
      shortcut: { test: isBuiltIn(cx, callee, key), steps: [], result, mayUnwind: false },
      general: linked.expression,
    });
  });
}
