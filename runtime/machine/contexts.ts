// `AsyncLocalStorage.run` as a scope. Its store is in force only while the native call is on the stack, so the
// trampoline makes that call again around each frame that it takes from inside such a scope.
import type { Callable, Frame, Scope } from "./state.js";

type Hooks = { AsyncLocalStorage?: { prototype: { run: Callable } } };
const host = globalThis as { process?: { getBuiltinModule?(name: "async_hooks"): Hooks | undefined } };

/** `AsyncLocalStorage.prototype.run`, where the host has one. */
export const runWithStore = host.process?.getBuiltinModule?.("async_hooks")?.AsyncLocalStorage?.prototype.run;

function inContext(context: Scope | null, body: () => unknown): unknown {
  if (context === null) return body();
  return inContext(context.parent.context, () => runWithStore!.call(context.key, context.value, body));
}

export function runInContext({ context }: Scope, frame: Frame, ...args: [unknown, number, boolean]): unknown {
  return inContext(context, () => frame.code(frame, ...args));
}
