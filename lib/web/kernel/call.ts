// Call and answer. A `call` captures the rest of its flow or handler, and the child keeps that until it answers.
import { abort, promptTag, reset, shift } from "segno";
import { expectText } from "../errors.js";
import { type Component, type Embedding, embeddingOf } from "./component.js";
import { Effect } from "./effects.js";
import { expectRunning } from "./running.js";
import type { PropsArgument } from "./types.js";

// Stored conversations name `TASK`, `request` and this file. Keep all three as they are.
const TASK = promptTag<unknown>("handler");

/** What a waiting `call` is resumed with. */
export type Reply =
  | { readonly kind: "answer"; readonly value: unknown }
  | { readonly kind: "error"; readonly value: unknown }
  | { readonly kind: "cancel" };

export type Resume = (reply: Reply) => unknown;

/** What performing a `call` effect gives, and then what its task stops with. */
export class Call {
  readonly child: Embedding;
  readonly slot: string | null;
  resume: Resume | undefined;

  constructor(child: Embedding, slot: string | null) {
    this.child = child;
    this.slot = slot;
  }
}

function ask(effect: Effect<unknown>): unknown {
  const { turn, id } = expectRunning(effect.type);
  return turn.dispatch(id, effect);
}

function request(effect: Effect<unknown>): unknown {
  "use cps";
  const asked = ask(effect);
  // An effect handler has answered in the child's place.
  if (!(asked instanceof Call)) return asked;
  const reply = shift<Reply>((resume) => Object.assign(asked, { resume }), TASK, effect.type);
  if (reply.kind === "cancel") return abort(undefined, TASK, { isCancel: true });
  if (reply.kind === "error") throw reply.value;
  return reply.value;
}

/**
 * Shows a component, and returns its answer. From a handler it covers the whole page; from a flow it stands in the
 * flow's place. It works at any depth of compiled code. Props and answers are passed as copies.
 */
export function call<Props, Answer>(
  component: Component<Props, Answer>,
  ...props: PropsArgument<NoInfer<Props>>
): Answer {
  "use cps";
  return request(new Effect("call", [embeddingOf("call", component, props[0])])) as Answer;
}

/** Like `call`, but the component covers only one of the caller's slots. What was there stays alive, and comes back. */
export function callIn<Props, Answer>(
  slot: string,
  component: Component<Props, Answer>,
  ...props: PropsArgument<NoInfer<Props>>
): Answer {
  "use cps";
  const args = [expectText("callIn", "the slot", slot), embeddingOf("callIn", component, props[0])];
  return request(new Effect("callIn", args)) as Answer;
}

/** Marks a point that Back cannot cross, such as a payment. The history up to the next page is forgotten. */
export function barrier(): void {
  ask(new Effect("barrier", []));
}

/** Calls `code` under the delimiter. Both calls are tail calls, so no frame of the kernel's is left in the task. */
export function begin({ code, args }: { code: (...args: never[]) => unknown; args: unknown[] }): unknown {
  "use cps";
  return reset(() => code(...(args as never[])), TASK);
}
