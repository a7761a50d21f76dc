import { storable } from "../shared/classes.js";
import type { Bindings, Watched } from "./bindings.js";
import { equalAtoms, isSame } from "./equality.js";
import { type Fields, headOf, isObject, isPair, Meetings, sharedKeys, tailOf, UNWATCHED_PARTS } from "./terms.js";
import { LVar } from "./variables.js";

/** The watchers of the variables that a unification bound, the last first. */
export interface Woken {
  readonly watchers: Watched;
  readonly earlier: Woken | null;
}

/** Deeper parts are put off until the stack has emptied, so only memory bounds the depth of a term. */
const MAX_NESTING = 64;

/** One attempt to make two terms agree. If it fails, it may have bound some variables. */
export class Unification {
  declare readonly bindings: Bindings;
  declare readonly occursCheck: boolean;
  declare woken: Woken | null;
  /** The variable that was bound last. */
  declare bound: LVar | null;
  declare parts: number;
  declare meetings: Meetings | null;
  declare postponed: [unknown, unknown][] | null;

  constructor(bindings: Bindings, occursCheck: boolean) {
    this.bindings = bindings;
    this.occursCheck = occursCheck;
    this.woken = null;
    this.bound = null;
    this.parts = 0;
    this.meetings = null;
    this.postponed = null;
  }

  run(a: unknown, b: unknown): boolean {
    if (!this.agree(a, b, 0)) return false;
    for (let pair = this.postponed?.pop(); pair !== undefined; pair = this.postponed!.pop()) {
      if (!this.agree(pair[0], pair[1], 0)) return false;
    }
    return true;
  }

  agree(a: unknown, b: unknown, nesting: number): boolean {
    for (;;) {
      if (a === b) return true;
      if (a instanceof LVar || b instanceof LVar) {
        a = this.bindings.walk(a);
        b = this.bindings.walk(b);
        if (a === b) return true;
        // Of two variables, the right one is bound. It is usually the newer, and so chains stay short.
        if (b instanceof LVar) return this.bind(b, a);
        if (a instanceof LVar) return this.bind(a, b);
      }
      if (!isObject(a) || !isObject(b)) return isSame(a, b);
      if (nesting === MAX_NESTING) return (this.postponed ??= []).push([a, b]) > 0;
      if (this.parts++ > UNWATCHED_PARTS && !(this.meetings ??= new Meetings()).add(a, b)) return true;
      if (Array.isArray(a) && Array.isArray(b)) return this.agreeItems(a, b, nesting + 1);
      if (!isPair(a)) return this.agreeOthers(a, b, nesting + 1);
      if (!isPair(b) || !this.agree(headOf(a), headOf(b), nesting + 1)) return false;
      a = tailOf(a);
      b = tailOf(b);
    }
  }

  agreeItems(a: readonly unknown[], b: readonly unknown[], nesting: number): boolean {
    if (a.length !== b.length) return false;
    this.parts += a.length;
    for (let i = 0; i < a.length; i++) if (!this.agree(a[i], b[i], nesting)) return false;
    return true;
  }

  agreeOthers(a: object, b: object, nesting: number): boolean {
    if (Array.isArray(a)) return false;
    const keys = sharedKeys(a, b);
    if (keys === null) return equalAtoms(a, b);
    this.parts += keys.length;
    for (const key of keys) if (!this.agree((a as Fields)[key], (b as Fields)[key], nesting)) return false;
    return true;
  }

  bind(variable: LVar, value: unknown): boolean {
    const { bindings } = this;
    if (this.occursCheck && isObject(value) && bindings.occursIn(variable, value)) return false;
    const slot = bindings.slotOf(variable);
    // An unbound variable holds itself, or its watchers.
    if (slot.value !== variable) this.woken = { watchers: slot.value as Watched, earlier: this.woken };
    bindings.set(slot, value);
    this.bound = variable;
    return true;
  }
}

/**
 * The variables of which one must be bound before the terms can become the same: none if they are the same already,
 * and null if they never can be. It leaves the bindings as they were.
 */
export function separators(bindings: Bindings, a: unknown, b: unknown): LVar[] | null {
  const before = bindings.present;
  const unification = new Unification(bindings, false);
  const isUnifiable = unification.run(a, b);
  const { bound } = unification;
  const partner = bound === null ? undefined : bindings.slotOf(bound).value;
  bindings.moveTo(before);
  if (!isUnifiable) return null;
  return bound === null ? [] : partner instanceof LVar ? [bound, partner] : [bound];
}

storable("logic", { Unification });
