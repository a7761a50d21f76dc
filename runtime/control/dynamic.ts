// Dynamic bindings are scopes, so they follow the continuation with no code to save or restore them.
import { badArgument, expectFunction, SegnoError } from "../errors.js";
import { CALL_COST, COMPILED } from "../format.js";
import { apply, claim, enter, link } from "../machine/calls.js";
import { newCell } from "../machine/cells.js";
import { closure, definePrimitives } from "../machine/origin.js";
import { SCOPE_COST, within } from "../machine/scopes.js";
import { search, shortcutAt } from "../machine/search.js";
import { BINDING, type Callable, CLAUSES, ENTRY, ENV, OUTSIDE, rt, Scope } from "../machine/state.js";

/** What a binding holds: a cell, so that it rewinds like a variable, and all environments that have it see a `set`. */
export interface Binding {
  value: unknown;
}

/** Bindings and condition clauses, innermost first, apart from any continuation. */
export interface EnvEntry {
  readonly key: unknown;
  readonly value: unknown;
  readonly rest: EnvEntry | null;
}

/** The dynamic bindings and condition handlers at some point. It has no public members. */
export class Env {
  /** @internal */
  readonly entries: EnvEntry | null;

  /** @internal */
  constructor(entries: EnvEntry | null) {
    this.entries = entries;
  }
}

const endsSearch = (scope: Scope, key: unknown): boolean =>
  scope.key === key || scope.kind === ENV || scope.kind === ENTRY;

/** The innermost value under `key` that `accepts` takes, across native frames too. */
export function findInScope<V>(key: unknown, accepts?: (value: V) => boolean): V | undefined {
  for (let scope = rt.scope; scope !== OUTSIDE; scope = scope.parent) {
    scope = search(scope, key, endsSearch);
    if (scope === OUTSIDE) break;
    if (scope.key === key) {
      if (accepts === undefined || accepts(scope.value as V)) return scope.value as V;
    } else if (scope.kind === ENV) {
      for (let entry = scope.value as EnvEntry | null; entry !== null; entry = entry.rest) {
        if (entry.key === key && (accepts === undefined || accepts(entry.value as V))) return entry.value as V;
      }
      break;
    }
  }
  return undefined;
}

/** A variable whose value depends on the calls in progress. */
export class Dynamic<T> {
  /** @internal */
  readonly initial: T;

  /** @internal */
  constructor(initial: T) {
    this.initial = initial;
  }

  /** The value of the innermost binding, or the initial value. */
  get(): T {
    const scope = shortcutAt(rt.scope, this) ?? rt.scope;
    return scope.key === this ? ((scope.value as Binding).value as T) : this.lookUp();
  }

  /** @internal */
  lookUp(): T {
    const binding = findInScope<Binding>(this);
    return binding === undefined ? this.initial : (binding.value as T);
  }

  /** Changes the innermost binding. Outer bindings keep their values. */
  set(value: T): void {
    const binding = findInScope<Binding>(this);
    if (binding === undefined) {
      const message = "This dynamic variable has no binding to set here. Call set() inside its run(value, body).";
      throw new SegnoError("SEGNO_UNBOUND", message);
    }
    binding.value = value;
  }

  /** Calls `body` with the variable bound to `value`. */
  run<Result>(value: T, body: () => Result): Result {
    const depth = claim(run);
    if (depth < 0) return enter(run, [value, body], this);
    expectFunction("run", body);
    return within(new Scope(rt.scope, BINDING, this, newCell(value, rt.scope.region)), depth, body);
  }
}

const { get, set, run } = Dynamic.prototype;

/** Makes a dynamic variable, which has the value `initial` wherever it is not bound. */
export function dynamic<T>(initial: T): Dynamic<T> {
  return new Dynamic(initial);
}

export function currentEntries(): EnvEntry | null {
  const scopes: Scope[] = [];
  let scope = rt.scope;
  for (; scope !== OUTSIDE && scope.kind !== ENV; scope = scope.parent) {
    if (scope.kind === BINDING || scope.kind === CLAUSES) scopes.push(scope);
  }
  const outer = scope === OUTSIDE ? null : (scope.value as EnvEntry | null);
  return scopes.reduceRight((rest, { key, value }) => ({ key, value, rest }), outer);
}

/** The dynamic bindings and condition handlers that are in force here. */
export function currentEnv(): Env {
  return new Env(currentEntries());
}

/** Calls `body` with the bindings and condition handlers of `env`, in place of the current ones. */
export function withEnv<Result>(env: Env, body: () => Result): Result {
  const depth = claim(withEnv);
  if (depth < 0) return enter(withEnv, [env, body]);
  if (!(env instanceof Env)) throw badArgument("withEnv", "an environment from currentEnv()", env);
  expectFunction("withEnv", body);
  return within(new Scope(rt.scope, ENV, undefined, env.entries), depth, body);
}

function boundTo(entries: EnvEntry | null, fn: Callable): Callable {
  function bound(this: unknown, ...args: unknown[]): unknown {
    const depth = claim(bound);
    if (depth < 0) return enter(bound, args, this);
    return within(new Scope(rt.scope, ENV, undefined, entries), depth, () =>
      apply(link(fn, depth - SCOPE_COST - CALL_COST), this, args),
    );
  }
  return closure(bound, [COMPILED, boundTo, entries, fn]);
}

/** Ties `fn` to the current bindings: wherever the result is called, `fn` sees these and none of its caller's. */
export function boundFn<This, Args extends unknown[], Result>(
  fn: (this: This, ...args: Args) => Result,
): (this: This, ...args: Args) => Result {
  expectFunction("boundFn", fn);
  return boundTo(currentEntries(), fn as Callable) as typeof fn;
}

definePrimitives({ dynamic, get, set, run, currentEnv, withEnv, boundFn, boundTo });
