// Async contexts: the values of every AsyncLocalStorage at once. Node hands one on from the code that schedules a
// callback, so a queue or a timer that serves many requests has to choose the context for each piece of its work.

/** An `AsyncResource`. Before Node 24, an `enterWith` in its scope changes it for good, so use `runIn` on a shared one. */
export interface Context {
  runInAsyncScope<This, Result>(body: (this: This) => Result, self?: This): Result;
}

interface AsyncHooks {
  AsyncResource: new (type: string) => Context;
  AsyncLocalStorage: { prototype: object };
}

const host = globalThis as { process?: { getBuiltinModule?(name: "async_hooks"): AsyncHooks | undefined } };
const { AsyncResource, AsyncLocalStorage } = host.process?.getBuiltinModule?.("async_hooks") ?? {};

/** Browsers have no contexts. */
const NONE: Context = { runInAsyncScope: (body, self) => body.call(self!) };

/** A copy of the present context. */
export const captureContext = (): Context => (AsyncResource === undefined ? NONE : new AsyncResource("Segno"));

/** Whether storages keep their values on the resource itself, as they do before Node 24. */
const changesInPlace = AsyncLocalStorage === undefined || "_propagate" in AsyncLocalStorage.prototype;

/** In the scope of `entered`: that context, with what `enterWith` has done to it since. */
export const recaptureContext = (entered: Context): Context => (changesInPlace ? entered : captureContext());

export const copyContext = (context: Context): Context => context.runInAsyncScope(captureContext);

/** Calls `body` in `context`. An `enterWith` there reaches neither the caller nor the next user of `context`. */
export const runIn = <Result>(context: Context, body: () => Result): Result =>
  copyContext(context).runInAsyncScope(body);

/** The symbols under which a resource holds its context: one for each storage before Node 24, and then one for all. */
const STORES = new Set<string | undefined>(["kResourceStore", "context_frame"]);

// Node has no call that leaves every storage, and this module may be first imported in the middle of a request.
const EMPTY = captureContext();
for (const key of Object.getOwnPropertySymbols(EMPTY))
  if (STORES.has(key.description)) Reflect.set(EMPTY, key, undefined);

/** Calls `body` in a context of its own, where no storage has a value. */
export const runClean = <Result>(body: () => Result): Result => runIn(EMPTY, body);
