// A task is one run of a handler, a hook or a flow, from its start or from an answer, until it ends or calls again.
import { Coroutine, TaskGroup, type TaskOwner } from "segno";
import { badArgument } from "../../shared/checks.js";
import { begin, Call, type Reply } from "./call.js";
import { isPlain } from "./data.js";
import { Effect } from "./effects.js";
import { runAs, type Running } from "./running.js";
import { type Anchor, Handle } from "./self.js";
import { inOrder, nothing, type Soon } from "./soon.js";
import { codeOf, type Origin, Suspension } from "./suspension.js";
import type { Turn } from "./turn.js";

export function runFlow(turn: Turn, id: string, component: string, props: unknown): Soon<void> {
  const origin: Origin = { component, part: "flow" };
  return new Task(turn, id, origin, undefined).run(begin, { code: codeOf(origin)!, args: [props] });
}

/** Runs a handler or a hook. `rest` are the arguments after `self`. */
export function runHandler(turn: Turn, id: string, origin: Origin, rest: readonly unknown[]): Soon<void> {
  const anchor = { turn };
  const args = [new Handle(id, anchor), ...rest];
  return new Task(turn, id, origin, anchor).run(begin, { code: codeOf(origin)!, args });
}

/** Goes on from the `call` that the instance `id` waits in. */
export function runCaller(turn: Turn, id: string, caller: Suspension, reply: Reply): Soon<void> {
  const { resume, anchor } = caller.take(turn.host);
  if (anchor !== undefined) anchor.turn = turn;
  return new Task(turn, id, caller.origin, anchor).run(resume, reply);
}

class Wait {
  readonly awaited: unknown;

  constructor(awaited: unknown) {
    this.awaited = awaited;
  }
}

const toWait = (awaited: unknown): Wait => new Wait(awaited);

class Task implements Running, TaskOwner {
  readonly turn: Turn;
  readonly id: string;
  readonly #origin: Origin;
  /** A flow has no `self`, and so no anchor. */
  readonly #anchor: Anchor | undefined;
  #calls: TaskGroup | undefined;
  /** A forgotten mark or the like, which no `catch` may turn into an answer. */
  #mistake: Error | undefined;

  constructor(turn: Turn, id: string, origin: Origin, anchor: Anchor | undefined) {
    this.turn = turn;
    this.id = id;
    this.#origin = origin;
    this.#anchor = anchor;
  }

  run<In>(body: (input: In) => unknown, input: In): Soon<void> {
    let result: unknown;
    try {
      result = this.#drive(
        new Coroutine<unknown, unknown>(
          body as (input: unknown) => unknown,
          toWait,
          () => (this.#calls ??= new TaskGroup(this)),
        ),
        "resume",
        input,
      );
    } catch (error) {
      return this.#fail(error);
    }
    if (!(result instanceof Promise)) return this.#finish(result);
    return result.then(
      (value) => this.#finish(value),
      (error: unknown) => this.#fail(error),
    );
  }

  misused(error: Error): void {
    this.#mistake ??= error;
  }

  /** Its calls are never cancelled. */
  cleanupFailed(): void {}

  /** Gives what the code returns, or the `Call` that it stops at. */
  #drive(coroutine: Coroutine, how: "resume" | "throw", value: unknown): Soon<unknown> {
    const result = runAs(this, () => coroutine[how](value));
    const { host } = this.turn;
    if (result instanceof Promise) return host.wait(result);
    if (!(result instanceof Wait)) return result;
    return host.wait(result.awaited).then(
      (settled) => this.#drive(coroutine, "resume", settled),
      (error: unknown) => this.#drive(coroutine, "throw", error),
    );
  }

  /** What a called flow throws goes to its caller. Any other error undoes the turn. */
  #fail(error: unknown): void {
    if (this.#mistake !== undefined) throw this.#mistake;
    const { turn, id } = this;
    if (this.#origin.part !== "flow" || turn.instances.get(id)?.caller === undefined) throw error;
    turn.later(id, (flow) => turn.reply(flow, { kind: "error", value: error }));
  }

  #finish(result: unknown): Soon<void> {
    if (this.#mistake !== undefined) throw this.#mistake;
    const { turn, id } = this;
    if (result instanceof Call) turn.later(id, () => this.#open(result));
    else if (this.#origin.part === "flow")
      turn.later(id, (flow) => turn.reply(flow, { kind: "answer", value: result }));
    else return Array.isArray(result) ? inOrder(result, (step) => this.#apply(step)) : this.#apply(result);
  }

  #open({ child, slot, resume }: Call): void {
    const caller = Suspension.of({ resume: resume!, anchor: this.#anchor }, this.#origin, this.turn.host);
    this.turn.create(child, { parent: this.id, slot, caller });
  }

  /** Applies one of the things that a handler returned. A composed effect may give a promise, and the rest waits for it. */
  #apply(step: unknown): Soon<void> {
    const { turn, id } = this;
    if (step instanceof Effect) {
      const result = runAs(this, () => turn.dispatch(id, step));
      if (result instanceof Promise) return turn.host.wait(result).then(nothing);
    } else if (isPlain(step)) turn.merge(id, step);
    else if (step !== undefined && step !== null && step !== false)
      throw badArgument(this.#origin.component, "a handler to return changes to the state, or effects", step);
  }
}
