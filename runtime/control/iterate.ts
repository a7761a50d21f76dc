import { expectFunction, SegnoError } from "../errors.js";
import { COMPILED } from "../format.js";
import { closure, definePrimitives } from "../machine/origin.js";
import { type Code, rt } from "../machine/state.js";
import { throwValue } from "../machine/unwind.js";
import { Fiber, leave, outsideFiber, startFrame, suspendFiber } from "./coroutine.js";
import { claimOperator } from "./prompts.js";

class Iteration<T, Result> {
  readonly #fiber: Fiber;
  /** What the next step gives the fiber: `emit` at the start, and nothing afterwards. */
  #input: unknown;

  constructor(body: unknown) {
    const fiber = (this.#fiber = new Fiber(startFrame(body)));
    const emit = (value: T): void => {
      claimOperator(emit, "emit");
      if (rt.scope.entry === fiber.entry) return suspendFiber(fiber, value);
      throw outsideFiber("emit", fiber, "its iterate. Call it only while the body runs.");
    };
    this.#input = closure(emit, [COMPILED]);
  }

  next(): IteratorResult<T, Result> {
    return this.#step(this.#input, undefined);
  }

  return(value: Result): IteratorResult<T, Result> {
    return this.#step(value, leave);
  }

  throw(error: unknown): IteratorResult<T, Result> {
    return this.#step(error, throwValue);
  }

  #step(input: unknown, first: Code | undefined): IteratorResult<T, Result> {
    const fiber = this.#fiber;
    this.#input = undefined;
    if (fiber.scope !== null) {
      const value = fiber.run(input, first);
      return { value, done: fiber.scope === null } as IteratorResult<T, Result>;
    }
    if (fiber.entry.active) {
      throw new SegnoError(
        "SEGNO_COROUTINE_STATE",
        "This iterator is already running. Do not advance it from its own body.",
      );
    }
    if (first === throwValue) throw input;
    return { value: input as Result, done: true };
  }
}

// This gives it `Symbol.iterator`, and the iterator helpers where the engine has them.
Object.setPrototypeOf(Iteration.prototype, Object.getPrototypeOf(Object.getPrototypeOf([].values())));

/**
 * A lazy iterator over the values that `body` emits. `emit` works at any call depth.
 * Closing the iterator early runs the body's pending `finally` blocks.
 */
export function iterate<T, Result = void>(body: (emit: (value: T) => void) => Result): Generator<T, Result, void> {
  expectFunction("iterate", body);
  return new Iteration<T, Result>(body) as unknown as Generator<T, Result, void>;
}

definePrimitives({ iterate });
