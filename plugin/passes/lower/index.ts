// Turns the body of each compiled function into the intermediate form.
import type * as t from "@babel/types";
import type { Compilation } from "../../compilation.js";
import { Builder } from "./builder.js";
import { lowerStatement } from "./statements.js";

export function lower(cx: Compilation): void {
  for (const fn of cx.compiled) {
    const b = new Builder(cx, fn);
    fn.steps = b.collect(() => lowerStatement(b, (fn.node as t.Function).body as t.BlockStatement));
  }
}
