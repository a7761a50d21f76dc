"use cps";
// A branch's state in the search is its version of the bindings. The search only keeps that pointer for each choice
// point. Bindings are undone, or made again, when a branch next looks at them.
import type { Search } from "../amb/search.js";
import type { Version } from "../amb/trail.js";
import { Bindings } from "./bindings.js";

/** The bindings as this branch left them. After changing them, it must pass their `present` to `setState`. */
export function bindingsOf({ state, setState }: Search): Bindings {
  const version = state() as Version<Bindings> | null;
  if (version === null) {
    const bindings = new Bindings();
    setState(bindings.present);
    return bindings;
  }
  const { trail } = version;
  if (trail.present !== version) trail.moveTo(version);
  return trail;
}
