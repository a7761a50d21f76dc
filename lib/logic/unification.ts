// Unification without recursion, so that the depth of a term is bounded by memory alone.
import { type Bindings, Watched } from "./bindings.js";
import { equalAtoms, isSame } from "./equality.js";
import { Cons, isObject, Meetings, pairUp, UNWATCHED_PARTS } from "./terms.js";
import { LVar } from "./variables.js";

/** The watchers of the variables that a unification bound, the last first. */
export interface Woken {
  readonly watchers: Watched;
  readonly earlier: Woken | null;
}

/**
 * Binds variables so that the two terms agree. It gives false if they cannot, and then may have bound some.
 * Otherwise it gives the watchers to wake. Each variable that it binds is added to `bound`.
 */
export function unifyTerms(
  bindings: Bindings,
  a: unknown,
  b: unknown,
  occursCheck: boolean,
  bound: LVar[] | null,
): Woken | null | false {
  let pending: unknown[] | undefined;
  let meetings: Meetings | undefined;
  let woken: Woken | null = null;
  for (let parts = 0; ;) {
    a = bindings.walk(a);
    b = bindings.walk(b);
    if (a === b) {
      // Nothing to do.
    } else if (a instanceof LVar || b instanceof LVar) {
      // Of two variables, the right one is bound. It is usually the newer, and so chains stay short.
      const variable = b instanceof LVar ? b : (a as LVar);
      const value = variable === b ? a : b;
      if (occursCheck && isObject(value) && bindings.occursIn(variable, value)) return false;
      const slot = bindings.slotOf(variable);
      if (slot.value instanceof Watched) woken = { watchers: slot.value, earlier: woken };
      bindings.set(slot, value);
      bound?.push(variable);
    } else if (!isObject(a) || !isObject(b)) {
      if (!isSame(a, b)) return false;
    } else if (parts <= UNWATCHED_PARTS || (meetings ??= new Meetings()).add(a, b)) {
      if (a instanceof Cons && b instanceof Cons) {
        if (pending === undefined) pending = [a.tail, b.tail];
        else pending.push(a.tail, b.tail);
        parts += 2;
        a = a.head;
        b = b.head;
        continue;
      }
      const before = (pending ??= []).length;
      if (!pairUp(a, b, pending) && !equalAtoms(a, b)) return false;
      parts += pending.length - before;
    }
    if (pending === undefined || pending.length === 0) return woken;
    b = pending.pop();
    a = pending.pop();
  }
}

/**
 * The variables of which one must be bound before the terms can become the same: none if they are the same already,
 * and null if they never can be. It leaves the bindings as they were.
 */
export function separators(bindings: Bindings, a: unknown, b: unknown): LVar[] | null {
  const before = bindings.present;
  const bound: LVar[] = [];
  const isUnifiable = unifyTerms(bindings, a, b, false, bound) !== false;
  const [first] = bound;
  const partner = first === undefined ? undefined : bindings.slotOf(first).value;
  bindings.moveTo(before);
  if (!isUnifiable) return null;
  return first === undefined ? [] : partner instanceof LVar ? [first, partner] : [first];
}
