// Drives a conversation with no server, no browser and no real clock.
import { badArgument, expectKeys, isIterable } from "../../shared/checks.js";
import { expectCount, expectDelay, webError } from "../errors.js";
import { type Component, type Embedding, toEmbedding } from "./component.js";
import { advance, begin, type Change, type Conversation, htmlOfConversation, type Input } from "./conversation.js";
import { isPlain } from "./data.js";
import type { Effect } from "./effects.js";
import { DEFAULT_HISTORY } from "./history.js";
import { type Report, reportOn, shownOn } from "./inspect.js";
import { inputOf, type Move } from "./moves.js";
import { dueOf, type Host, type KernelOptions } from "./page.js";
import { command, type Patch } from "./patches.js";
import type { Empty } from "./types.js";

/** The options of `replay`. */
export interface ReplayOptions extends KernelOptions {
  /** How many steps Back can undo. The default is 50. */
  readonly history?: number;
}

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
  /** Whether the conversation is over. */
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
    if (!("advance" in move))
      return this.follow(await advance(this.conversation, inputOf(this.conversation, move), this.host));
    const end = this.time + expectDelay("replay", move.advance);
    for (let due; (due = dueOf(this.conversation.page) ?? Infinity) <= end; await this.follow(undefined))
      this.time = Math.max(this.time, due);
    this.time = end;
  }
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
  if (typeof moves !== "object" || !isIterable(moves)) throw badArgument("replay", "a list of moves", moves);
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
