// Delimited control: `reset`, `shift` and `abort`.
import { badArgument, expectFunction, SegnoError } from "../errors.js";
import { CONFINES_RESUME, GUARDED, TAIL_RESUMES } from "../format.js";
import { callLater, claim, enter, isCallee, link } from "../machine/calls.js";
import { defer } from "../machine/cleanup.js";
import { type Continuation, exitFrom, suspended } from "../machine/continuation.js";
import { cancellation, isCancellation, launched } from "../machine/jump.js";
import { noDelimiter, notCompiled } from "../machine/misuse.js";
import { definePrimitives, hasTrait } from "../machine/origin.js";
import { composable } from "../machine/resume.js";
import { unprotect, within } from "../machine/scopes.js";
import {
  type Callable,
  type Code,
  delimiter,
  ENTRY,
  newFrame,
  OUTSIDE,
  PROMPT,
  rt,
  type Scope,
} from "../machine/state.js";
import { capture, redirect, transfer } from "../machine/unwind.js";
import { abandon, hasCleanup, holding, withFate } from "./resumption.js";

declare const answer: unique symbol;

/** A library's own error, for an operator that finds no `reset` with its tag. `{operator}` in it stands for the name. */
interface MissingPrompt {
  readonly code: string;
  readonly message: string;
}

/** Pairs a `shift` with its `reset`, whose result has the type `Answer`. */
export class PromptTag<Answer = unknown> {
  declare readonly [answer]?: (value: Answer) => void;
  readonly name: string;
  /** @internal */
  readonly missing: MissingPrompt | undefined;

  constructor(name: string, missing?: MissingPrompt) {
    this.name = name;
    this.missing = missing;
  }
}

/** Makes a tag that no other `reset` has. The name is for error messages, or `missing` gives the whole error. */
export function promptTag<Answer = unknown>(name = "prompt", missing?: MissingPrompt): PromptTag<Answer> {
  return new PromptTag(name, missing);
}

/** A tag of any answer type. */
export type AnyTag = PromptTag<never>;

export const DEFAULT_TAG = new PromptTag("default");

function checkTag(operator: string, tag: unknown): PromptTag {
  if (tag === undefined) return DEFAULT_TAG;
  if (tag instanceof PromptTag) return tag;
  throw badArgument(operator, "a tag from promptTag()", tag);
}

/** Takes the call that compiled code announced for an operator which only compiled code may call. */
export function claimOperator(operator: object, name: string): void {
  if (!isCallee(operator)) throw notCompiled(operator, name);
  rt.callee = null;
}

/** Takes the announced call, if there is one, for an operator that also works through native frames. */
export function claimIfDirect(operator: object): boolean {
  const direct = isCallee(operator);
  if (direct) rt.callee = null;
  return direct;
}

export function noReset(operator: string, tag: PromptTag): SegnoError {
  if (tag.missing !== undefined)
    return new SegnoError(tag.missing.code, tag.missing.message.split("{operator}").join(operator));
  const wanted = tag === DEFAULT_TAG ? "reset(() => …)" : `reset(() => …, tag) with the tag "${tag.name}"`;
  return new SegnoError("SEGNO_NO_RESET", `${operator} has no reset around it. Call it inside ${wanted}.`);
}

/** The innermost `reset` with this tag that a capture can reach. */
export function findPrompt(operator: string, given: unknown): Scope {
  const tag = given === undefined ? DEFAULT_TAG : given;
  for (let scope = rt.scope; ; scope = scope.parent) {
    if (scope.kind === PROMPT && scope.key === tag) return scope;
    if (scope.kind === ENTRY) throw outOfReach(operator, checkTag(operator, given));
  }
}

/** This is apart from `findPrompt` because the engine allocates a function's captured variables on every call. */
function outOfReach(operator: string, tag: PromptTag): SegnoError {
  return noDelimiter(
    operator,
    (scope) => scope.key === tag,
    () => noReset(operator, tag),
  );
}

/** Runs `body`, and marks how far a `shift` inside it captures. */
export function reset<Answer>(body: () => Answer, tag?: PromptTag<Answer>): Answer {
  const depth = claim(reset);
  if (depth < 0) return enter(reset, [body, tag]);
  expectFunction("reset", body);
  return within(delimiter(rt.scope, PROMPT, checkTag("reset", tag)), depth, body);
}

const shiftTo: Code = (frame, _value, depth) => {
  const prompt = frame.b as Scope;
  const body = frame.a as Callable;
  const k = suspended(frame.next, prompt);
  // The body stays inside the `reset`, but in a new region: its variables must not rewind when it resumes `k`.
  const inside = delimiter(prompt.parent, PROMPT, prompt.key);
  inside.next = prompt.next;
  inside.id = prompt.id;
  if (hasTrait(body, TAIL_RESUMES | CONFINES_RESUME) && body.length > 0 && hasCleanup(k))
    redirect(frame, newFrame(null, finishShift, GUARDED, k), holding(withFate(k, inside), inside));
  else redirect(frame, null, inside);
  return k.scope.context === prompt.context ? link(body, depth)(composable(k)) : callLater(body, [composable(k)]);
};

/** Only a cancellation takes the suspended code with it. Libraries use `shift` to jump without leaving anything. */
const finishShift: Code = (frame, value, _depth, throwing) => {
  if (throwing) return abandon(frame.a as Continuation, value, isCancellation(value));
  unprotect();
  return value;
};

/**
 * Suspends the rest of the nearest `reset` and hands it to `body` as a function, to call any number of times.
 * What `body` returns becomes the result of that `reset`.
 * A library passes its own `operator`, the name that an error gives to this call.
 */
export function shift<T = void, Answer = unknown>(
  body: (k: (value: T) => Answer) => Answer,
  tag?: PromptTag<Answer>,
  operator = "shift",
): T {
  claimOperator(shift, operator);
  expectFunction("shift", body);
  return capture(shiftTo, body, findPrompt(operator, tag));
}

/**
 * Makes the nearest `reset` return `value` now. The `finally` blocks on the way run, and no `catch` sees it.
 * With `isCancel`, it goes on even if one of them throws, and the `reset` then throws that error.
 */
export function abort<Answer>(value: Answer, tag?: PromptTag<Answer>, options?: { isCancel?: boolean }): never {
  const direct = claimIfDirect(abort);
  const key = checkTag("abort", tag);
  for (let scope = rt.scope; scope !== OUTSIDE; scope = scope.parent) {
    if (scope.key !== key) continue;
    if (options?.isCancel) throw launched(cancellation(scope.id, value), direct);
    return exitFrom(scope, value, direct);
  }
  throw noReset("abort", key);
}

/**
 * For a library that cancels with `abort`. If a `finally` block is running inside the nearest `reset`, this gives true,
 * and that `reset` is cancelled with `value` when the block ends. Otherwise it does nothing, and gives false.
 */
export function deferCancel<Answer>(value: Answer, tag?: PromptTag<Answer>): boolean {
  const prompt = findPrompt("deferCancel", tag);
  return defer({ jump: cancellation(prompt.id, value), hasBegun: false }, rt.scope, prompt);
}

/** Makes the nearest call from normal code return `value`. It suspends, so it runs no `finally`. */
export function endEntry(value: unknown): never {
  claimOperator(endEntry, "fromCps");
  return transfer(null, rt.scope.entry.scope, value);
}

definePrimitives({ promptTag, reset, shift, finishShift, abort, deferCancel });
