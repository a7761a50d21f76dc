// The hidden state of `using` declarations: an immutable stack, so that it rewinds.
import { show } from "../errors.js";

export interface Resource {
  readonly value: unknown;
  /** Null for a `null` or `undefined` resource. */
  readonly dispose: unknown;
  /** Whether it was declared with `await using`. */
  readonly awaits: boolean;
  /** Whether `dispose` is the asynchronous method, whose result is what gets awaited. */
  readonly isAsync: boolean;
  readonly rest: Resource | null;
}

const symbols = Symbol as { dispose?: symbol; asyncDispose?: symbol };

export function use(rest: Resource | null, value: unknown, awaits: boolean): Resource {
  if (value === null || value === undefined) return { value, dispose: null, awaits, isAsync: false, rest };
  const methods = (Object(value) === value ? value : {}) as Record<symbol, unknown>;
  const asynchronous = awaits ? methods[symbols.asyncDispose ?? Symbol.for("Symbol.asyncDispose")] : undefined;
  const dispose = asynchronous ?? methods[symbols.dispose ?? Symbol.for("Symbol.dispose")];
  if (typeof dispose !== "function")
    throw new TypeError(`A using declaration got ${show(value)}, which is not disposable`);
  return { value, dispose, awaits, isAsync: dispose === asynchronous, rest };
}

/** The error to throw when disposing fails while `pending`, if there is one, is on its way out. */
export function suppress(error: unknown, pending: [unknown] | null): [unknown] {
  if (pending === null) return [error];
  const message = "An error was suppressed during disposal";
  const { SuppressedError } = globalThis as { SuppressedError?: new (...args: unknown[]) => Error };
  if (SuppressedError !== undefined) return [new SuppressedError(error, pending[0], message)];
  return [Object.assign(new Error(message), { name: "SuppressedError", error, suppressed: pending[0] })];
}
