import type { Bindings, Watched } from "./bindings.js";
import * as equality from "./equality.js";
import * as shapes from "./shapes.js";
import * as terms from "./terms.js";
import * as variables from "./variables.js";

// The engine treats a module's own constant as known, but reloads and checks an import at every use.
const { headOf, isObject, Meetings, sharedKeys, tailOf, UNWATCHED_PARTS } = terms;
const { LVar, UNBOUND } = variables;
const { equalAtoms, isSame } = equality;
const { shapeOf } = shapes;
const { PRIMITIVE, VARIABLE, OTHER, ARRAY } = shapes.Shape;
type LVar = variables.LVar;
type Fields = terms.Fields;
type Pair = terms.Pair;

const isEmpty = (list: unknown): boolean => Array.isArray(list) && list.length === 0;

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
  declare meetings: terms.Meetings | null;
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
      const left = shapeOf(a);
      if (left === VARIABLE) {
        const value = this.bindings.read(a as LVar);
        if (value === UNBOUND) return this.agreeUnbound(a as LVar, b);
        a = value;
        continue;
      }
      const right = shapeOf(b);
      if (right === VARIABLE) {
        const value = this.bindings.read(b as LVar);
        if (value === UNBOUND) return this.bind(b as LVar, a);
        b = value;
        continue;
      }
      if (left === PRIMITIVE || right === PRIMITIVE) return isSame(a, b);
      if (a === b) return true;
      if ((nesting === MAX_NESTING || this.parts++ > UNWATCHED_PARTS) && this.canSkip(a!, b!, nesting)) return true;
      if (left === OTHER || right === OTHER) return left === right && this.agreeOthers(a!, b!, nesting + 1);
      if (left === ARRAY && right === ARRAY) return this.agreeItems(a as unknown[], b as unknown[], nesting + 1);
      if (isEmpty(a) || isEmpty(b)) return false;
      if (!this.agree(headOf(a as Pair), headOf(b as Pair), nesting + 1)) return false;
      a = tailOf(a as Pair);
      b = tailOf(b as Pair);
    }
  }

  /** Of two variables, the right one is bound. It is usually the newer, and so chains stay short. */
  agreeUnbound(a: LVar, b: unknown): boolean {
    const other = this.bindings.walk(b);
    return shapeOf(other) === VARIABLE ? other === a || this.bind(other as LVar, a) : this.bind(a, other);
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
