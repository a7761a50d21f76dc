import { expectFunction } from "../errors.js";
import { COMPILED } from "../format.js";
import { link } from "../machine/calls.js";
import { Continuation, jumpTo, land, returnFromBody, rewindVariables } from "../machine/continuation.js";
import { scopeWithId } from "../machine/jump.js";
import { closure, definePrimitives } from "../machine/origin.js";
import { type Code, ENTRY, rt, type Scope } from "../machine/state.js";
import { capture, frameOn, save, type Tail } from "../machine/unwind.js";
import { trampoline } from "../machine/trampoline.js";
import { claimIfDirect, claimOperator, findPrompt, noReset, type AnyTag, type PromptTag } from "./prompts.js";

export function resumeInPrompt(k: Continuation, value: unknown, direct: boolean): never {
  const floor = scopeWithId(k.root.id);
  if (floor === undefined)
    throw noReset("A savepoint, or a continuation from letCC with a tag,", k.root.key as PromptTag);
  return jumpTo(k, floor, value, direct);
}

function resumeInEntry(k: Continuation, value: unknown, direct: boolean): unknown {
  const { entry } = k.root;
  if (entry.active) return jumpTo(k, entry.scope, value, direct);
  // The call that it reaches to has returned. Compiled code gives up its own remainder and runs this one instead.
  const host = entry.host?.active ? entry.host : direct ? rt.scope.entry : null;
  if (host !== null) return jumpTo(k, (entry.host = host).scope, value, direct);
  const start = (): unknown => land(k, entry.scope, value);
  return entry.owner === null
    ? trampoline(entry, frameOn(null, start), entry.scope, value)
    : entry.owner.reenter(start);
}

/** The function that jumps to a `letCC` continuation. */
export function abortive(k: Continuation): (value: unknown) => unknown {
  const resume = (value: unknown): unknown => {
    const direct = claimIfDirect(resume);
    if (direct && rt.scope === k.scope && rt.expectsJump === null) return land(k, k.root, value);
    return k.root.kind === ENTRY ? resumeInEntry(k, value, direct) : resumeInPrompt(k, value, direct);
  };
  return closure(resume, [COMPILED, abortive, k]);
}

const callWithContinuation: Code = ({ a: body, b: root, next }, _value, depth) => {
  // In tail position in the body of another `letCC`, this is the same continuation, and needs no frame of its own.
  const outer = next?.code === returnFromBody ? (next.a as Continuation) : null;
  if (outer !== null && outer.root === root && outer.scope === rt.scope) return link(body, depth)(abortive(outer));
  const k = new Continuation(next, rt.scope, root as Scope);
  const value = link(body, depth)(abortive(k));
  if (rt.u === 1) return save(value as Tail, returnFromBody, 0, k);
  rewindVariables(k);
  return value;
};

/**
 * Calls `body` with the current continuation. Calling `k(value)` drops whatever is running and makes this `letCC`
 * give `value`, any number of times. `k` reaches to the nearest call from normal code, or to the `reset` with `tag`.
 * A library passes its own `operator`, the name that an error gives to this call.
 */
export function letCC<T = void, Result = never>(
  body: (k: (value: T) => Result) => T,
  tag?: AnyTag,
  operator = "letCC",
): T {
  claimOperator(letCC, operator);
  expectFunction("letCC", body);
  return capture(callWithContinuation, body, tag === undefined ? rt.scope.entry.scope : findPrompt(operator, tag));
}

definePrimitives({ letCC, abortive });
