// Continuation-passing style written by hand, on the same trampoline as compiled code.
import { expectFunction } from "../errors.js";
import { CALL_COST } from "../format.js";
import { claim, enter, link } from "../machine/calls.js";
import { SCOPE_COST, within } from "../machine/scopes.js";
import { type Callable, CLAUSES, rt, Scope } from "../machine/state.js";
import { currentEnv, type Env, withEnv } from "./dynamic.js";
import { letCC } from "./let-cc.js";
import { endEntry } from "./prompts.js";

/** A delayed step of hand-written CPS. */
export class Thunk {
  /** @internal */
  readonly fn: Callable;
  /** @internal */
  readonly args: unknown[];

  /** @internal */
  constructor(fn: unknown, args: unknown[]) {
    this.fn = fn as Callable;
    this.args = args;
  }
}

/** Takes a value, and gives the next step or the final result. */
export type Next<T> = (value: T) => unknown;

/** The body of each function from `fromCps`, so that one can `call` another with no frame between them. */
const bodies = new WeakMap<object, Callable>();

/** The key of the scope in which `force` runs hand-written steps. */
const FORCING = "forcing";

/** `resume` is the continuation of this very call, if it has one. */
function force(first: Thunk, resume?: Callable): unknown {
  const depth = claim(force);
  if (depth < 0) return enter(force, [first, resume]);
  return within(new Scope(rt.scope, CLAUSES, FORCING, resume), depth, () =>
    link(runSteps, depth - SCOPE_COST - CALL_COST)(first),
  );
}

function runSteps(step: unknown): unknown {
  "use cps";
  while (step instanceof Thunk) {
    const { fn, args } = step;
    step = fn(...args);
  }
  return step;
}

/** Delays a step, so that it runs from the trampoline and not on the current stack. */
export function thunk(step: () => unknown): Thunk {
  expectFunction("thunk", step);
  return new Thunk(step, []);
}

/** Calls `fn`, forces thunks until a step gives something else, and returns that. */
export function trampoline<Args extends unknown[], Result>(
  fn: (...args: Args) => Result,
  ...args: Args
): Exclude<Result, Thunk> {
  expectFunction("trampoline", fn);
  return force(new Thunk(fn, args)) as Exclude<Result, Thunk>;
}

function callThen(fn: Callable, k: Callable, env: Env, args: unknown[]): unknown {
  "use cps";
  const body = bodies.get(fn);
  return body === undefined ? k(withEnv(env, () => fn(...args))) : body(k, env, ...args);
}

/** Calls any function under `env` and passes its result to `k`. Hand-written CPS must return what this returns. */
export function call<Args extends unknown[], Result>(
  fn: (...args: Args) => Result,
  k: Next<Result>,
  env: Env,
  ...args: Args
): unknown {
  expectFunction("call", fn);
  expectFunction("call", k);
  const step = new Thunk(callThen, [fn, k, env, args]);
  return rt.scope.key === FORCING ? step : force(step);
}

/** The step that gives a result to the caller of the steps. A jump would also drop a `shift` that resumed them. */
export class Returning {
  readonly value: unknown;

  constructor(value: unknown) {
    this.value = value;
  }
}

function asStep(resume: Callable): Next<unknown> {
  // The outer mark lets a snapshot make this closure again. It stays native, so it sees its caller's scope.
  "use cps";
  return (value) => {
    "use native";
    if (rt.scope.key !== FORCING) return resume(value);
    return rt.scope.value === resume ? new Returning(value) : new Thunk(resume, [value]);
  };
}

function runBody(body: Callable, args: unknown[]): unknown {
  "use cps";
  return letCC<unknown>((resume) => {
    const last = force(new Thunk(body, [asStep(resume), currentEnv(), ...args]), resume);
    return last instanceof Returning ? last.value : endEntry(last);
  });
}

function wrap(body: Callable): Callable {
  "use cps";
  return (...args) => runBody(body, args);
}

/**
 * Makes an ordinary function from one in continuation-passing style. `body` returns `k(result)`, a `thunk` or a `call`.
 * Any other value suspends: the nearest call from normal code returns that value, and `k` can go on later.
 */
export function fromCps<Args extends unknown[], Result = unknown>(
  body: (k: Next<Result>, env: Env, ...args: Args) => unknown,
): (...args: Args) => Result {
  expectFunction("fromCps", body);
  const fn = wrap(body as Callable);
  bodies.set(fn, body as Callable);
  return fn as (...args: Args) => Result;
}
