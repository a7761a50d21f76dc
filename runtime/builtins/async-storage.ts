// The twin of `AsyncLocalStorage.run`. It is apart from the others, so that a call of `run` does not bundle them all.
import { ARGUMENTS_SHIFT } from "../format.js";
import { apply, claim, enter, link, overrides } from "../machine/calls.js";
import { runWithStore, withStore } from "../machine/contexts.js";
import { definePrimitives } from "../machine/origin.js";
import { within } from "../machine/scopes.js";
import { type Callable, CONTEXT, rt, Scope } from "../machine/state.js";

/** What the native call and the functions around the body take from the stack budget. */
const COST = 10;

function run(this: unknown, store: unknown, body: unknown, ...args: unknown[]): unknown {
  const depth = claim(run);
  if (depth < 0) return enter(run, [store, body, ...args], this);
  const scope = new Scope(rt.scope, CONTEXT, this, store);
  const call = (): unknown => apply(link(body, depth - COST - (args.length >> ARGUMENTS_SHIFT)), null, args);
  return withStore(scope, () => within(scope, depth, call));
}

/** `link` for a call of a method named `run`. */
export function linkRun(fn: unknown, depth: number, text?: string): Callable {
  return link(fn === runWithStore && fn !== undefined && !overrides.has(fn as Callable) ? run : fn, depth, text);
}

definePrimitives({ "AsyncLocalStorage.run": run });
