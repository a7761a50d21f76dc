// What variables are bound to. A search and the searches inside it share one `Bindings`, and each branch holds the
// version of it that it has reached. Separate searches share nothing, so they may take turns with the same variables.
import { type Slot, Trail } from "../amb/trail.js";
import { isObject, partsOf, UNWATCHED_PARTS } from "./terms.js";
import { LVar, UNBOUND } from "./variables.js";

/** A goal that waits for a variable to be bound. Its value says whether it still does. */
export interface Watcher extends Slot<boolean> {
  readonly wake: () => void;
}

/** A variable's watchers, the newest first. */
export interface Watched {
  readonly watcher: Watcher;
  readonly older: Watched | null;
}

/** Where a variable's value and watchers are kept. */
interface Place extends Slot {
  watchers: Slot<Watched | null> | null;
}

const NOWHERE = new LVar(undefined, null);

export type Unbound = { readonly variable: LVar; readonly rest: Unbound } | null;

export class Bindings extends Trail {
  /** The values of variables that were made elsewhere. */
  readonly guests = new Map<LVar, Place>();

  placeOf(variable: LVar): Place {
    if (variable.home === this) return variable as Place;
    let place = this.guests.get(variable);
    if (place === undefined) this.guests.set(variable, (place = new LVar(undefined, this) as Place));
    return place;
  }

  /** What the variable is bound to, or `UNBOUND`. */
  read(variable: LVar): unknown {
    return variable.home === this ? variable.value : (this.guests.get(variable) ?? NOWHERE).value;
  }

  /** Follows `term` to an unbound variable, or to a term that is not a variable. */
  walk(term: unknown): unknown {
    for (let value; term instanceof LVar && (value = this.read(term)) !== UNBOUND;) term = value;
    return term;
  }

  /** Whether a goal still waits for this unbound variable. */
  isWatched(variable: LVar): boolean {
    for (let link = this.placeOf(variable).watchers?.value; link; link = link.older)
      if (link.watcher.value) return true;
    return false;
  }

  /** Has `wake` called once, when the first of these unbound variables is bound. */
  watch(variables: readonly LVar[], wake: () => void): void {
    const watcher = { value: true, wake };
    for (const variable of variables) {
      const watchers = (this.placeOf(variable).watchers ??= { value: null });
      this.set(watchers, { watcher, older: watchers.value });
    }
  }

  /** The unbound variables in `term`, from left to right and perhaps repeated, in front of `rest`. */
  unboundIn(term: unknown, rest: Unbound): Unbound {
    const pending = [term];
    let seen: Set<object> | undefined;
    for (let count = 0; pending.length > 0;) {
      const part = this.walk(pending.pop());
      if (part instanceof LVar) {
        rest = { variable: part, rest };
      } else if (isObject(part) && !seen?.has(part)) {
        if (count > UNWATCHED_PARTS) (seen ??= new Set()).add(part);
        const parts = partsOf(part);
        for (const inner of parts) if (isObject(inner)) pending.push(inner);
        count += parts.length;
      }
    }
    return rest;
  }

  /** Brings such a list up to date as far as its first variable. It is null if all of them have become ground. */
  stillUnbound(list: Unbound): Unbound {
    while (list !== null && this.walk(list.variable) !== list.variable) list = this.unboundIn(list.variable, list.rest);
    return list;
  }

  occursIn(variable: LVar, term: unknown): boolean {
    for (let list = this.unboundIn(term, null); list !== null; list = list.rest)
      if (list.variable === variable) return true;
    return false;
  }
}
