// A coroutine is an entry that can be suspended and run again. It is resumed once for each suspension, so a switch
// copies no scope and takes no snapshot. `iterate`, `runAsync` and processes are built on it.
import { expectFunction, SegnoError } from "../errors.js";
import { link } from "../machine/calls.js";
import { defer, type Deferred } from "../machine/cleanup.js";
import { exitFrom } from "../machine/continuation.js";
import { cancellation } from "../machine/jump.js";
import { noDelimiter } from "../machine/misuse.js";
import { definePrimitives } from "../machine/origin.js";
import { Region } from "../machine/regions.js";
import { type Code, Entry, type Frame, type Owner, rt, type Scope } from "../machine/state.js";
import { capture, frameOn, redirect, throwValue } from "../machine/unwind.js";
import { trampoline } from "../machine/trampoline.js";
import { claimOperator } from "./prompts.js";
import type { TaskGroup } from "./task-group.js";

const callBody: Code = (frame, value, depth) => link(frame.a, depth)(value);

/** Frame code that jumps to the end of the coroutine, through its `finally` blocks. */
export const leave: Code = (_frame, value) => exitFrom(rt.scope.entry.scope, value, true);

/** Like `leave`, but it goes on even if a `finally` throws. */
export const cancel: Code = (_frame, value) => {
  throw cancellation(rt.scope.entry.scope.id, value);
};

/** The state that all kinds of coroutine share. */
export class Fiber implements Owner {
  readonly entry: Entry;
  /** Where it goes on. `scope` is null while it runs, and once it has finished. */
  frames: Frame | null;
  scope: Scope | null;
  /** If its body may `wait`, this turns what it waits for into what `run` returns. */
  readonly onWait: ((awaited: unknown) => unknown) | undefined;
  #deferred: Deferred | undefined;

  constructor(start: Frame | null, onWait?: Fiber["onWait"], groupOf?: Entry["groupOf"]) {
    // The region has no parent: to the code that runs it, a coroutine is an object, and objects do not rewind.
    this.entry = new Entry(null, new Region(null), this);
    this.frames = start;
    this.scope = this.entry.scope;
    this.onWait = onWait;
    this.entry.groupOf = groupOf;
  }

  /** See `Coroutine`. `scope` is where it is suspended. */
  deferCancel(value: unknown, scope: Scope): boolean {
    const deferred = (this.#deferred ??= { jump: cancellation(this.entry.scope.id, value), hasBegun: false });
    return deferred.hasBegun || defer(deferred, scope, this.entry.scope);
  }

  /** Runs until it suspends or ends. `first`, if given, runs where it was suspended, in place of a plain return. */
  run(value: unknown, first?: Code): unknown {
    const { frames, scope } = this;
    this.frames = this.scope = null;
    return trampoline(this.entry, first === undefined ? frames : frameOn(frames, first), scope!, value);
  }

  reenter(land: () => unknown): unknown {
    this.frames = null;
    this.scope = this.entry.scope;
    return this.run(undefined, land);
  }
}

const park: Code = (frame) => {
  const fiber = frame.a as Fiber;
  fiber.frames = frame.next;
  fiber.scope = rt.scope;
  redirect(frame, null, fiber.entry.scope);
  return frame.b;
};

/** Suspends `fiber`, which is the current entry, and makes its `run` return `value`. */
export function suspendFiber(fiber: Fiber, value: unknown): never {
  return capture(park, fiber, value);
}

export function startFrame(body: unknown): Frame {
  return frameOn(null, callBody, body);
}

/** A computation that normal code runs a piece at a time. */
export class Coroutine<In = unknown, Out = unknown> {
  readonly #fiber: Fiber;

  /**
   * `body` starts at the first `resume`, and gets its value. With `onWait`, the body may call `wait(promise)`: that
   * suspends it with `onWait(promise)`, and whoever resumed it settles the wait by `resume` or `throw`.
   * With `groupOf`, each async function of marked code that the body calls joins the group that it gives.
   */
  constructor(body: (first: In) => Out, onWait?: (awaited: unknown) => Out, groupOf?: () => TaskGroup | undefined) {
    expectFunction("Coroutine", body);
    if (onWait !== undefined) expectFunction("Coroutine", onWait);
    if (groupOf !== undefined) expectFunction("Coroutine", groupOf);
    this.#fiber = new Fiber(startFrame(body), onWait, groupOf);
  }

  /** @internal Where it is suspended. */
  get scope(): Scope | null {
    return this.#fiber.scope;
  }

  get state(): "suspended" | "running" | "done" {
    return this.#fiber.scope !== null ? "suspended" : this.#fiber.entry.active ? "running" : "done";
  }

  /** Makes the pending `suspend` return `value`. Gives what the body next passes to `suspend`, or returns. */
  resume(value: In): Out {
    return this.#suspended("resume").run(value) as Out;
  }

  /** Like `resume`, but the pending `suspend` throws. */
  throw(error: unknown): Out {
    return this.#suspended("throw").run(error, throwValue) as Out;
  }

  /**
   * Like `resume`, but the body jumps to its end and returns `value`. Its `finally` blocks run, and may suspend.
   * If one throws, the rest still run, and the body ends with that error.
   */
  cancel(value: Out): Out {
    return this.#suspended("cancel").run(value, cancel) as Out;
  }

  /**
   * If the body is suspended in a `finally` block, gives true, and has it cancelled when that block ends. Resume it as
   * usual then, and ask again at each suspension. On false, nothing has changed: call `cancel`.
   */
  deferCancel(value: Out): boolean {
    const fiber = this.#suspended("cancel");
    return fiber.deferCancel(value, fiber.scope!);
  }

  #suspended(method: string): Fiber {
    if (this.#fiber.scope !== null) return this.#fiber;
    throw new SegnoError(
      "SEGNO_COROUTINE_STATE",
      `Cannot ${method} a coroutine that is ${this.state}. Check its state first.`,
    );
  }

  /**
   * Suspends `coroutine` from inside, at any call depth, and hands `value` to the code that resumed it.
   * `operator` is the name that an error message uses for this call.
   */
  static suspend<In, Out>(this: void, coroutine: Coroutine<In, Out>, value: Out, operator = "suspend"): In {
    claimOperator(Coroutine.suspend, operator);
    const fiber = coroutine.#fiber;
    if (rt.scope.entry === fiber.entry) return suspendFiber(fiber, value);
    throw outsideFiber(
      operator,
      fiber,
      "its coroutine. Call it only from the body, or from functions that the body calls.",
    );
  }
}

export function outsideFiber(operator: string, fiber: Fiber, where: string): SegnoError {
  return noDelimiter(
    operator,
    (scope) => scope === fiber.entry.scope,
    () => new SegnoError("SEGNO_COROUTINE_STATE", `${operator} was called outside ${where}`),
  );
}

definePrimitives({ suspend: Coroutine.suspend });
