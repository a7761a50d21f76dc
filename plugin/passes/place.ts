// Decides where each function's factory and resume code are declared. They go to the top of the module if they can,
// where they are made once and a snapshot can find them by name. A marked function that uses the variables of native
// code around it keeps them beside itself.
import type { Compilation } from "../compilation.js";
import type { Fn, Unit } from "../model.js";

export function place(cx: Compilation): void {
  for (const fn of cx.functions) {
    for (const { variable } of fn.references) {
      if (variable.isManaged || variable.isModuleLevel) continue;
      for (let inner = fn; inner !== variable.owner; inner = inner.parent!) inner.inPlace = true;
    }
  }
  for (const fn of cx.functions) {
    if (fn.parent !== null && seesEval(fn.parent)) fn.inPlace = true;
    if (fn.parent === null || (fn.isRoot && fn.inPlace)) {
      const unit: Unit = { root: fn.parent && fn, members: [], statements: [], templates: [] };
      cx.units.push((fn.unit = unit));
    } else {
      fn.unit = fn.parent.unit;
    }
    if (fn.compiled || fn.isLifted) fn.unit.members.push(fn);
  }
}

function seesEval(fn: Fn): boolean {
  return fn.parent !== null && (fn.hasEval || seesEval(fn.parent));
}
