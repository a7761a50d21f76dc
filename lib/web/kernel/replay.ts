// Drives a conversation with no server, no browser and no real clock.
import { badArgument, expectKeys } from "../../shared/checks.js";
import { expectCount, expectDelay, unknown, webError } from "../errors.js";
import type { Action } from "../view/action.js";
import { acceptSignal, type SignalValue } from "../view/controls.js";
import { type Component, type Embedding, toEmbedding } from "./component.js";
import { advance, begin, type Change, type Conversation, htmlOfConversation, type Input } from "./conversation.js";
import { frozen, isPlain, isSame, thawed } from "./data.js";
import { type Effect, expectTopic } from "./effects.js";
import { type Report, reportOn, shownOn } from "./inspect.js";
import { dueOf, type Host, type KernelOptions } from "./page.js";
import { command, type Patch } from "./patches.js";
import { fieldsOf, type Node } from "./screen.js";
import type { Empty, Upload } from "./types.js";

/** An event that the page shows. */
interface Fire {
  readonly event: string;
  readonly payload?: unknown;
  /** Whose event it is, if several show it: an id, a slot's name or a component's name. */
  readonly to?: string;
  /** What the user has put in bound controls, by the paths of their references, such as `"address.city"`. */
  readonly values?: Readonly<Record<string, SignalValue>>;
  readonly fields?: Readonly<Record<string, string | readonly string[]>>;
  readonly files?: readonly Upload[];
}

/** Something that happens to a conversation. A string is short for `{ event }`. */
export type Move =
  | string
  | Fire
  /** The called component that is on top answers. */
  | { readonly answer: unknown }
  /** Back by so many steps if it is negative, and Forward if it is positive. */
  | { readonly go: number }
  /** So many milliseconds pass. */
  | { readonly advance: number }
  | { readonly publish: string; readonly message?: unknown }
  | { readonly reconnect: true };

/** The options of `replay`. */
export interface ReplayOptions extends KernelOptions {
  /** How many steps Back can undo. The default is 50. */
  readonly history?: number;
}

export const DEFAULT_HISTORY = 50;

/** A handler that publishes to itself, or sets a timer of no length, could go on for ever. */
const MOST_ECHOES = 100_000;

/** Where a replay has got to. It never changes, so several replays can go on from it. */
export class Replay<Answer = unknown> {
  /** The page as the browser would show it. */
  readonly html: string;
  /** The state of the component that fills the page. */
  readonly state: Readonly<Record<string, unknown>> | undefined;
  /** What this call of `replay` would have sent to the browser. */
  readonly patches: readonly Patch[];
  /** The effects of this call, in order. */
  readonly effects: readonly Effect<unknown, unknown>[];
  readonly ended: boolean;
  /** What the root answered. */
  readonly answer: Answer | undefined;
  /** @internal */
  readonly run: Pick<Run, "conversation" | "time" | "options">;

  /** @internal */
  constructor({ conversation, time, options, patches, effects }: Run) {
    this.html = htmlOfConversation(conversation);
    this.state = shownOn(conversation.page)?.state;
    this.patches = patches;
    this.effects = effects;
    this.ended = conversation.ending !== undefined;
    this.answer = conversation.ending?.answer as Answer | undefined;
    this.run = { conversation, time, options };
  }
}

class Run {
  conversation!: Conversation;
  time: number;
  readonly options: ReplayOptions;
  readonly patches: Patch[] = [];
  readonly effects: Effect<unknown, unknown>[] = [];
  readonly host: Host;

  constructor(options: ReplayOptions, time: number) {
    const { history = DEFAULT_HISTORY, onEffect } = options;
    expectCount("replay", "history", history, 0);
    this.options = options;
    this.time = time;
    this.host = {
      ...options,
      history,
      isDurable: false,
      onEffect: (effect, perform) => (
        this.effects.push(effect),
        onEffect ? onEffect(effect, perform) : perform(effect)
      ),
      now: () => this.time,
      addressOf: () => ({ url: "?on=", options: "" }),
      wait: async (awaited) => awaited,
      recall: () => Promise.reject(new Error("A replay keeps all of its history in memory.")),
    };
  }

  /** Takes a change, and all that follows from it at this instant. */
  async follow(change: Change | undefined): Promise<void> {
    const errands: Change["errands"][number][] = [];
    for (let echoes = 0; echoes < MOST_ECHOES; echoes++) {
      this.conversation = change?.conversation ?? this.conversation;
      this.patches.push(...(change?.patches ?? []));
      if (change?.step !== undefined) this.patches.push(command({ step: change.step }));
      errands.push(...(change?.errands ?? []));
      const errand = errands.shift();
      let input: Input | undefined;
      if (errand?.kind === "publish") input = { ...errand, kind: "message" };
      else if (errand?.kind === "io") {
        const value = await errand.task();
        if (errand.event !== undefined) input = { kind: "result", id: errand.id, event: errand.event, value };
      } else if ((dueOf(this.conversation.page) ?? Infinity) <= this.time) input = { kind: "timer" };
      else return;
      change = input && (await advance(this.conversation, input, this.host));
    }
    throw webError("LIMIT", `One move led to over ${MOST_ECHOES} others. Look for a handler that triggers itself.`);
  }

  async play(move: Move): Promise<void> {
    if (typeof move === "string") move = { event: move };
    if (!isPlain(move)) throw badArgument("replay", "a move to be an event's name or an object", move);
    if (!("advance" in move)) return this.follow(await advance(this.conversation, this.#inputOf(move), this.host));
    const end = this.time + expectDelay("replay", move.advance);
    for (let due; (due = dueOf(this.conversation.page) ?? Infinity) <= end; await this.follow(undefined))
      this.time = Math.max(this.time, due);
    this.time = end;
  }

  #inputOf(move: Exclude<Move, string | { advance: number }>): Input {
    const { page, screen, history } = this.conversation;
    if ("event" in move) return eventOf(this.conversation, move);
    if ("reconnect" in move) return { kind: "wake" };
    if ("publish" in move)
      return { kind: "message", topic: expectTopic("replay", move.publish), message: frozen(move.message) };
    if ("go" in move && Number.isInteger(move.go)) return { kind: "go", step: history.step + move.go };
    if (!("answer" in move)) throw badArgument("replay", "event, answer, go, advance, publish or reconnect", move);
    const called = page.instances.all.findLast(({ id, caller }) => caller && screen.nodes.get(id));
    if (called === undefined)
      throw webError("NO_CALLER", "No called component is showing, so there is none to answer.");
    return { kind: "answer", id: called.id, value: thawed(move.answer) };
  }
}

function eventOf({ page, screen }: Conversation, move: Fire): Input {
  expectKeys("replay", move, ["event", "payload", "to", "values", "fields", "files"]);
  const { event, payload, to, values = {}, fields = {}, files = [] } = move;
  const isTarget = (id: string): boolean => {
    const instance = page.instances.get(id);
    return to === undefined || to === id || to === instance?.slot || to === instance?.name;
  };
  const shown = screen.nodes.all.flatMap((node) => node.rendering.offers.map((offer) => ({ ...offer, node })));
  const matches = shown.filter(({ action }) => action.event === event && isTarget(action.instance));
  const exact = matches.filter(({ action }) => !("payload" in move) || isSame(action.payload, payload));
  const keys = new Set(exact.map(({ key }) => key));
  if (keys.size !== 1) {
    const textOf = ({ action }: { action: Action }): string =>
      `${action.event}${action.payload === undefined ? "" : ` ${JSON.stringify(action.payload)}`} (${action.instance})`;
    const problem = keys.size === 0 ? "shows no such event" : "shows several; choose with payload or to";
    const choices = [...new Set((keys.size === 0 ? shown : exact).map(textOf))].slice(0, 20).join(", ") || "none";
    throw webError("NOT_OFFERED", `Cannot fire "${event}": the page ${problem}. It shows: ${choices}.`);
  }
  const declared = fieldsOf(screen);
  for (const name of [...Object.keys(fields), ...files.map(({ field }) => field)])
    if (!declared.has(name)) throw unknown("No control has the name", name, declared.keys());
  return {
    kind: "event",
    key: [...keys][0]!,
    signals: signalsOf(values, [exact[0]!.node, ...screen.nodes.all]),
    form: { texts: new Map(Object.entries(fields).map(([name, value]) => [name, [value].flat()])), files },
  };
}

function signalsOf(values: NonNullable<Fire["values"]>, nodes: readonly Node[]): Record<string, unknown> {
  const bound = nodes.flatMap(({ rendering }) => [...(rendering.bindings ?? [])]);
  const entries = Object.entries(values).map(([path, value]) => {
    const found = bound.find(([, { ref }]) => String(ref) === path);
    if (found === undefined)
      throw unknown("No control is bound to", path, new Set(bound.map(([, { ref }]) => String(ref))));
    if (acceptSignal(found[1], value) !== undefined) return [found[0], value] as const;
    throw webError(
      "NOT_OFFERED",
      `The control for ${path} could not send ${JSON.stringify(value)}. Give it one that it can.`,
    );
  });
  return Object.fromEntries(entries);
}

/**
 * Starts a conversation, or goes on from an earlier replay, and plays `moves` in it. What a handler throws rejects the
 * result. Time begins at 0, and a publish reaches this conversation alone.
 */
export async function replay<Answer>(
  from: Component<Empty, Answer> | Embedding<Answer> | Replay<Answer>,
  moves: Iterable<Move> = [],
  options: ReplayOptions = {},
): Promise<Replay<Answer>> {
  expectKeys("replay", options, ["history", "onEffect", "names", "migration"]);
  if (typeof moves !== "object" || moves === null || !(Symbol.iterator in moves))
    throw badArgument("replay", "a list of moves", moves);
  const earlier = from instanceof Replay ? from.run : undefined;
  const run = new Run({ ...earlier?.options, ...options }, earlier?.time ?? 0);
  if (earlier !== undefined) run.conversation = earlier.conversation;
  else await run.follow(await begin("replay", toEmbedding("replay", from), run.host));
  for (const move of moves) await run.play(move);
  return new Replay(run);
}

/** Shows where a replay has got to: its pages, each instance's state, the stacks that wait, and the history. */
export function inspect(played: Replay): Report {
  if (!(played instanceof Replay)) throw badArgument("inspect", "what replay resolves to", played);
  return reportOn(played.run.conversation);
}
