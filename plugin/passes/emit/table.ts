// The table that describes a unit's functions to snapshots and stack traces.
import type { FunctionRow, VariableRow } from "../../../runtime/format.js";
import type { Compilation } from "../../compilation.js";
import type { Fn } from "../../model.js";
import { labelOf } from "../hoist/access.js";
import { needsHome } from "../lift.js";

/** The labels of the functions from the top of the module down to `fn`. */
function pathTo(fn: Fn): string {
  return fn.parent === null ? "" : `${pathTo(fn.parent)}/${fn.label}`;
}

export function tableOf(cx: Compilation, members: Fn[]): string {
  const numbers = new Map(members.map((fn, i) => [fn, i]));
  return JSON.stringify(
    members.map((fn): FunctionRow => {
      const parent = numbers.get(fn.parent!) ?? pathTo(fn.parent!);
      const captured = [...(needsHome(fn) ? ["home"] : []), ...fn.captured.map((variable) => labelOf(cx, variable))];
      if (fn.layout === null) return [parent, fn.label, fn.hash, captured];
      const variables = fn.layout.variables.map(({ name, slot, ranges }): VariableRow => [fn.locals.get(name)!, slot, ...ranges]);
      return [parent, fn.label, fn.hash, captured, fn.layout.sites.map(({ row }) => row), variables];
    }),
  );
}
