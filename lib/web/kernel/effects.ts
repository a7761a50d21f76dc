// The effect vocabulary. Making an effect does nothing: a handler returns it, or passes it to `dispatch`.
import { registerClass } from "segno";
import { badArgument, expectFunction, expectKeys } from "../../shared/checks.js";
import { expectDelay, expectText } from "../errors.js";
import type { Child } from "../view/element.js";
import { Script } from "../view/script.js";
import { type Component, embeddingOf } from "./component.js";
import { isPlain } from "./data.js";
import { MODES, type Placement } from "./patches.js";
import { expectRef, type Ref } from "./ref.js";
import { expectRunning, type Running } from "./running.js";
import type { PropsArgument } from "./types.js";

declare const types: unique symbol;

/** Something to be done, as data. `dispatch` gives its `Result`. `Answer` is what it makes its component answer. */
export class Effect<Result = void, Answer = never> {
  declare readonly [types]?: [Result, Answer];
  /** Such as `"set"`, or what `defineEffect` was given. */
  readonly type: string;
  readonly args: readonly unknown[];

  /** @internal */
  constructor(type: string, args: readonly unknown[]) {
    this.type = type;
    this.args = args;
  }
}

/** Performs an effect and gives its result, or performs a list of them in order. */
export interface Dispatch {
  <Result>(effect: Effect<Result, unknown>): Result;
  (effects: readonly Effect<unknown, unknown>[]): void;
}

/** Sees every effect first, those that others are composed of too. `perform` does what would have been done. */
export type EffectHandler = (
  effect: Effect<unknown, unknown>,
  perform: (effect: Effect<unknown, unknown>) => unknown,
) => unknown;

/** Performs effects now, from a handler, a hook or a flow, at any call depth. */
export const dispatch: Dispatch = (effects: unknown): never => dispatchAs(expectRunning("dispatch"), effects);

export function dispatchAs({ turn, id }: Running, effects: unknown): never {
  if (!Array.isArray(effects)) return turn.dispatch(id, effects) as never;
  for (const effect of effects) turn.dispatch(id, effect);
  return undefined as never;
}

export const composedEffects = new Map<string, (dispatch: Dispatch, ...args: never[]) => unknown>();

/**
 * Defines an effect in terms of others, and gives the function that makes it. A later definition of `type` replaces
 * this one. `run` is the definition itself, for a test with a `dispatch` of its own.
 */
export function defineEffect<Args extends unknown[], Result>(
  type: string,
  run: (dispatch: Dispatch, ...args: Args) => Result,
): ((...args: Args) => Effect<Result>) & { readonly run: (dispatch: Dispatch, ...args: Args) => Result } {
  if (typeof type !== "string" || !/.\/./.test(type))
    throw badArgument("defineEffect", 'a type with a namespace, such as "cart/add"', type);
  expectFunction("defineEffect", run, "the second argument to be a function");
  composedEffects.set(type, run as never);
  return Object.assign((...args: Args) => new Effect<Result>(type, args), { run });
}

function onRef<Result>(type: string, ref: unknown, ...args: unknown[]): Effect<Result> {
  expectRef(type, ref);
  return new Effect(type, [ref, ...args]);
}

/** Reads the place at `ref`, as in `dispatch(get(ref))`. */
export const get = <T>(ref: Ref<T>): Effect<T> => onRef("get", ref);

/** Puts `value` at `ref`. Objects that are missing on the way are made. */
export const set = <T>(ref: Ref<T>, value: NoInfer<T>): Effect => onRef("set", ref, value);

/** Puts `change(old, ...args)` at `ref`. */
export function update<T, Args extends unknown[]>(
  ref: Ref<T>,
  change: (old: NoInfer<T>, ...args: Args) => NoInfer<T>,
  ...args: Args
): Effect {
  expectFunction("update", change, "the second argument to be a function");
  return onRef("update", ref, change, ...args);
}

/** The `delete` effect: drops the key at `ref`, or takes the item out of its list. */
export const remove = (ref: Ref<unknown>): Effect => onRef("delete", ref);

/** Removes this component, and makes its caller's `call` return `undefined`. From the root it ends the conversation. */
export function answer(): Effect<void, undefined>;
/** Removes this component, and makes its caller's `call` return a copy of `value`. From the root it ends the conversation. */
export function answer<const Answer>(value: Answer): Effect<void, Answer>;
export function answer(value?: unknown): Effect<void, unknown> {
  return new Effect("answer", [value]);
}

/** Like `answer`, but the caller's `call` throws `error`. */
export const reject = (error: unknown): Effect => new Effect("reject", [error]);

/** Puts another component in the place of this one, or of the called one that it is part of. The caller goes on waiting. */
export function replace<Props, Answer>(
  component: Component<Props, Answer>,
  ...[props]: PropsArgument<NoInfer<Props>>
): Effect<void, Answer> {
  return new Effect("replace", [embeddingOf("replace", component, props)]);
}

/** Returns to the page before the last step, if there is one. Whatever else this event changed is dropped. */
export const back = (): Effect => new Effect("back", []);

/** Keeps this event out of the history, so that it is no step for Back. */
export const skipHistory = (): Effect => new Effect("skipHistory", []);

/** Stops every component, and ends the conversation. */
export const end = (): Effect => new Effect("end", []);

/** Runs this instance's handler for `event` once, after `ms`, unless the instance is gone by then. */
export const after = (ms: number, event: string, payload?: unknown): Effect =>
  new Effect("after", [expectDelay("after", ms), expectText("after", "the event", event), payload]);

const LONGEST_TOPIC = 200;

export function expectTopic(operator: string, topic: unknown): string {
  if (typeof topic === "string" && topic.length <= LONGEST_TOPIC) return topic;
  throw badArgument(operator, `a topic of at most ${LONGEST_TOPIC} characters`, topic);
}

/** Gives each message on `topic` to this instance's handler for `event`, until the instance is gone. */
export const subscribe = (topic: string, event: string): Effect =>
  new Effect("subscribe", [expectTopic("subscribe", topic), expectText("subscribe", "the event", event)]);

/** Ends this instance's subscription to `topic`, or all of its subscriptions. */
export const unsubscribe = (topic?: string): Effect =>
  new Effect("unsubscribe", [topic === undefined ? topic : expectTopic("unsubscribe", topic)]);

/** Sends `message` to the subscribers in all conversations, once this event has succeeded. */
export const publish = (topic: string, message?: unknown): Effect =>
  new Effect("publish", [expectTopic("publish", topic), message]);

/** Runs `task` in the background, once this event has succeeded. With `event`, its result goes to that handler. */
export function io(task: () => unknown, event?: string): Effect {
  expectFunction("io", task, "the task to be a function");
  return new Effect("io", [task, event === undefined ? event : expectText("io", "the event", event)]);
}

/** Sends markup that is no part of any view. By default each element morphs the one with its id. */
export function patch(content: Child, placement: Placement = {}): Effect {
  expectKeys("patch", placement, ["selector", "mode"]);
  const { selector, mode = "outer" } = placement;
  if (!MODES.includes(mode)) throw badArgument("patch", `one of the modes ${MODES.join(", ")}`, mode);
  if (selector !== undefined || (mode !== "outer" && mode !== "replace")) expectText("patch", "the selector", selector);
  return new Effect("patch", [content, placement]);
}

/** Sets signals in the browser, as a JSON merge patch. Bound controls need none of this: change the state. */
export function patchSignals(signals: Readonly<Record<string, unknown>>): Effect {
  if (!isPlain(signals)) throw badArgument("patchSignals", "an object", signals);
  return new Effect("patchSignals", [signals]);
}

/** Runs code in the browser, once. */
export function runScript(script: Script): Effect {
  if (!(script instanceof Script)) throw badArgument("runScript", "js`…`", script);
  return new Effect("runScript", [script]);
}

/** Writes `text` to the user's clipboard. */
export const copy = (text: string): Effect => new Effect("copy", [expectText("copy", "the text", text)]);

/** Writes `text` to the user's clipboard. Taking it out of the state is up to the handler. */
export const cut = (text: string): Effect => new Effect("cut", [expectText("cut", "the text", text)]);

/** Sends the browser to another URL. */
export const redirect = (url: string): Effect => new Effect("redirect", [expectText("redirect", "the URL", url)]);

/** Renders every component of this conversation again, for views that read something outside the state. */
export const redraw = (): Effect => new Effect("redraw", []);

registerClass(Effect, "segno/web.Effect");
