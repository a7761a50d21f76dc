import { storable } from "../shared/classes.js";
import type { Bindings, Watched } from "./bindings.js";
import { equalAtoms, isSame } from "./equality.js";
import {
  ARRAY,
  ATOM,
  type Fields,
  headOf,
  isObject,
  kindOf,
  Meetings,
  OTHER,
  type Pair,
  sharedKeys,
  tailOf,
  UNWATCHED_PARTS,
  VARIABLE,
} from "./terms.js";
import { LVar, UNBOUND } from "./variables.js";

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
    const { bindings } = this;
    for (let value: unknown; ;) {
      let left = kindOf(a);
      let right = kindOf(b);
      while (left === VARIABLE && (value = bindings.read(a as LVar)) !== UNBOUND) left = kindOf((a = value));
      while (right === VARIABLE && (value = bindings.read(b as LVar)) !== UNBOUND) right = kindOf((b = value));
      // Of two variables, the right one is bound. It is usually the newer, and so chains stay short.
      if (right === VARIABLE) return (left === VARIABLE && a === b) || this.bind(b as LVar, a);
      if (left === VARIABLE) return this.bind(a as LVar, b);
      if (left === ATOM || right === ATOM) return left === right && isSame(a, b);
      if (a === b) return true;
      if (
        (nesting === MAX_NESTING || this.parts++ > UNWATCHED_PARTS) &&
        this.canSkip(a as object, b as object, nesting)
      )
        return true;
      if (left === OTHER || right === OTHER)
        return left === right && this.agreeOthers(a as object, b as object, nesting + 1);
      if (left === ARRAY && right === ARRAY) return this.agreeItems(a as unknown[], b as unknown[], nesting + 1);
      if (left === ARRAY ? (a as unknown[]).length === 0 : right === ARRAY && (b as unknown[]).length === 0)
        return false;
      if (!this.agree(headOf(a as Pair, left), headOf(b as Pair, right), nesting + 1)) return false;
      a = tailOf(a as Pair, left);
      b = tailOf(b as Pair, right);
    }
  }

  /** Whether this pair has been met before, or is so deep that it is put off. */
  canSkip(a: object, b: object, nesting: number): boolean {
    if (nesting === MAX_NESTING) return (this.postponed ??= []).push([a, b]) > 0;
    return !(this.meetings ??= new Meetings()).add(a, b);
  }

  agreeItems(a: readonly unknown[], b: readonly unknown[], nesting: number): boolean {
    if (a.length !== b.length) return false;
    this.parts += a.length;
    for (let i = 0; i < a.length; i++) if (!this.agree(a[i], b[i], nesting)) return false;
    return true;
  }

  agreeOthers(a: object, b: object, nesting: number): boolean {
    const keys = sharedKeys(a, b);
    if (keys === null) return equalAtoms(a, b);
    this.parts += keys.length;
    for (const key of keys) if (!this.agree((a as Fields)[key], (b as Fields)[key], nesting)) return false;
    return true;
  }

  bind(variable: LVar, value: unknown): boolean {
    const { bindings } = this;
    if (this.occursCheck && isObject(value) && bindings.occursIn(variable, value)) return false;
    const place = bindings.placeOf(variable);
    const watchers = place.watchers === null ? null : place.watchers.value;
    if (watchers !== null) this.woken = { watchers, earlier: this.woken };
    bindings.set(place, value);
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
  const partner = bound === null ? undefined : bindings.read(bound);
  bindings.moveTo(before);
  if (!isUnifiable) return null;
  return bound === null ? [] : partner instanceof LVar ? [bound, partner] : [bound];
}

storable("logic", { Unification });
