// Every function that compiled code makes carries its origin in a private field, which no program can see or copy.
//
// A closure that is made often carries only its traits there, because a list for each would double its memory. It has
// the rest in its variables anyway, and hands that to `tell` where it would otherwise call `enter` or `admit`.
import { COMPILED, EARLY_MARK, LEAF } from "../format.js";
import { rt } from "./state.js";

/** A closure's traits, then the factory that makes it again from the values that follow. */
export type Origin = readonly [traits: number, factory?: unknown, ...captured: unknown[]];

type Stamp = Origin | number;

// A base constructor that returns its argument lets a subclass add its fields to any object. One that extends null
// gets no object of its own to throw away.
class Target extends null {
  constructor(target: object) {
    return target;
  }
}

// There are two stamps because the engine adds a field quickly to at most four kinds of object at one place in the code.
class CommonStamp extends Target {
  readonly #origin: Stamp;

  constructor(fn: object, origin: Stamp) {
    super(fn);
    this.#origin = origin;
  }

  static read(fn: object): Stamp | undefined {
    return #origin in fn ? fn.#origin : RareStamp.read(fn);
  }
}

class RareStamp extends Target {
  #origin?: Origin;

  static write(fn: object, origin: Origin): void {
    new RareStamp(fn).#origin = origin;
  }

  static read(fn: object): Origin | undefined {
    return #origin in fn ? fn.#origin : undefined;
  }
}

/** Gives its origin to a new arrow, method or plain function. */
export function closure<F extends object>(fn: F, origin: Stamp): F {
  return new CommonStamp(fn, origin) as object as F;
}

/** Gives its origin to any other function. */
export function stamp<F extends object>(fn: F, origin: Origin): F {
  RareStamp.write(fn, origin);
  return fn;
}

const stampOf = (value: unknown): Stamp | undefined =>
  typeof value === "function" ? CommonStamp.read(value) : undefined;

export function traitsOf(value: unknown): number | undefined {
  const found = stampOf(value);
  return typeof found === "object" ? found[0] : found;
}

/** The origin of a function that does not `tell` it. That is so for every function that the runtime makes with `stamp`. */
export function listedOriginOf(value: unknown): Origin | undefined {
  const found = stampOf(value);
  return typeof found === "object" ? found : undefined;
}

export function originOf(value: unknown): Origin | undefined {
  const found = stampOf(value);
  return typeof found === "number" ? ask(value as () => unknown, found) : found;
}

/** While `ask` waits for a closure to tell the rest of its origin, the start of that. */
let asked: unknown[] | null = null;

/** Calls a closure as normal code does. None of its own code runs. */
function ask(fn: () => unknown, traits: number): Origin {
  const { callee } = rt;
  const origin: [number, ...unknown[]] = [traits];
  asked = origin;
  rt.callee = null;
  // The engine treats `guarded` as a constant until it is first written.
  const mustGuard = (traits & LEAF) !== 0 && !rt.guarded;
  if (mustGuard) rt.guarded = true;
  try {
    fn();
  } finally {
    asked = null;
    rt.callee = callee;
    if (mustGuard) rt.guarded = false;
  }
  return origin;
}

/** A closure gives this its factory and what it captured. If the result is true, it must return at once. */
export function tell(...rest: unknown[]): boolean {
  if (asked === null) return false;
  for (let i = 0; i < rest.length; i++) asked[i + 1] = rest[i];
  return true;
}

const { toString } = Function.prototype;

export const sourceOf = (fn: object): string => Reflect.apply(toString, fn, []) as string;

/** Whether a function with no origin is a compiled one, which an import cycle has reached before its module has run. */
export const isEarly = (fn: object): boolean => sourceOf(fn).includes(EARLY_MARK);

export const hasTrait = (value: unknown, trait: number): boolean => ((traitsOf(value) ?? 0) & trait) !== 0;

/** The runtime's own functions and frame codes, by the names that snapshots know them by. */
export const primitives = new Map<string, object>();

/** Declares hand-written functions that follow the calling convention, or that never call back. */
export function definePrimitives(functions: Record<string, object>): void {
  for (const [name, fn] of Object.entries(functions)) primitives.set(name, stamp(fn, [COMPILED]));
}
