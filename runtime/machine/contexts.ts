// `AsyncLocalStorage.run` as a scope. Its store is in force only while the native call is on the stack, so the
// trampoline makes that call again around each frame that it takes from inside such a scope.
import type { Callable, Frame, Scope } from "./state.js";

type Hooks = { AsyncLocalStorage?: { prototype: { run: Callable } } };
const host = globalThis as { process?: { getBuiltinModule?(name: "async_hooks"): Hooks | undefined } };

/** `AsyncLocalStorage.prototype.run`, where the host has one. */
export const runWithStore = host.process?.getBuiltinModule?.("async_hooks")?.AsyncLocalStorage?.prototype.run;

/** Calls `body` with the store of `context`, and keeps what `enterWith` makes of that. */
export function withStore(context: Scope, body: () => unknown): unknown {
  const storage = context.key as { getStore(): unknown };
  return runWithStore!.call(storage, context.value, () => {
    try {
      return body();
    } finally {
      (context as { value: unknown }).value = storage.getStore();
    }
  });
}

function inContext(context: Scope | null, body: () => unknown): unknown {
  if (context === null) return body();
  return inContext(context.parent.context, () => withStore(context, body));
}

export function runInContext({ context }: Scope, frame: Frame, ...args: [unknown, number, boolean]): unknown {
  return inContext(context, () => frame.code(frame, ...args));
}
