// A branch's state in the search is its version of the bindings. The search only keeps that pointer for each choice
// point. Bindings are undone, or made again, when a branch next looks at them.
import { currentSearch } from "../amb/context.js";
import type { Search } from "../amb/search.js";
import type { Version } from "../amb/trail.js";
import { Bindings } from "./bindings.js";
import { Unification, type Woken } from "./unification.js";
import { LVar } from "./variables.js";

/** The bindings as this branch left them. After changing them, it must make their `present` its state. */
export function bindingsOf({ state }: Search): Bindings {
  const version = (state.value ??= new Bindings().present) as Version<Bindings>;
  const { trail } = version;
  if (trail.present !== version) trail.moveTo(version);
  return trail;
}

export function currentBindings(): Bindings | null {
  const search = currentSearch();
  return search === undefined ? null : bindingsOf(search);
}

export function newVariable<T>(name: string | undefined): LVar<T> {
  return new LVar(name, currentBindings());
}

/** Gives false if the terms cannot agree, or else the goals that must now run, if there are any. */
export function unifyInBranch(search: Search, a: unknown, b: unknown, occursCheck: boolean): Woken | null | false {
  const bindings = bindingsOf(search);
  const unification = new Unification(bindings, occursCheck);
  if (!unification.run(a, b)) return false;
  search.state.value = bindings.present;
  return unification.woken;
}
