// Every function that compiled code makes carries its origin in a private field, which no program can see or copy.
import { COMPILED, EARLY_MARK } from "../format.js";

/** A closure's traits, then the factory that makes it again from the values that follow. */
export type Origin = readonly [traits: number, factory?: unknown, ...captured: unknown[]];

// A base constructor that returns its argument lets a subclass add its fields to any object. One that extends null
// gets no object of its own to throw away.
class Target extends null {
  constructor(target: object) {
    return target;
  }
}

// There are two stamps because the engine adds a field quickly to at most four kinds of object at one place in the code.
class CommonStamp extends Target {
  readonly #origin: Origin;

  constructor(fn: object, origin: Origin) {
    super(fn);
    this.#origin = origin;
  }

  static read(fn: object): Origin | undefined {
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
export function closure<F extends object>(fn: F, origin: Origin): F {
  return new CommonStamp(fn, origin) as object as F;
}

/** Gives its origin to any other function. */
export function stamp<F extends object>(fn: F, origin: Origin): F {
  RareStamp.write(fn, origin);
  return fn;
}

export function originOf(value: unknown): Origin | undefined {
  return typeof value === "function" ? CommonStamp.read(value) : undefined;
}

const { toString } = Function.prototype;

export const sourceOf = (fn: object): string => Reflect.apply(toString, fn, []) as string;

/** Whether a function with no origin is a compiled one, which an import cycle has reached before its module has run. */
export const isEarly = (fn: object): boolean => sourceOf(fn).includes(EARLY_MARK);

export function hasTrait(value: unknown, trait: number): boolean {
  const origin = originOf(value);
  return origin !== undefined && (origin[0] & trait) !== 0;
}

/** The runtime's own functions and frame codes, by the names that snapshots know them by. */
export const primitives = new Map<string, object>();

/** Declares hand-written functions that follow the calling convention, or that never call back. */
export function definePrimitives(functions: Record<string, object>): void {
  for (const [name, fn] of Object.entries(functions)) primitives.set(name, stamp(fn, [COMPILED]));
}
