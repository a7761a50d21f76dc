// A turn is all that follows from one input. It works on a copy of the page, so one that throws has changed nothing.
import { badArgument } from "../../shared/checks.js";
import { webError } from "../errors.js";
import { begin, Call, type Reply, runTask } from "./call.js";
import { definitionOf, type Embedding, handlerOf, type State } from "./component.js";
import { frozen, isPlain, NONE, put, thawed } from "./data.js";
import { Effect } from "./effects.js";
import { type Host, type Instance, type Page, subtreeOf } from "./page.js";
import type { Patch } from "./patches.js";
import { perform } from "./perform.js";
import { changePath, type Ref, SHARED } from "./ref.js";
import { runAs } from "./running.js";
import type { Screen } from "./screen.js";
import { Handle } from "./self.js";
import { fillSlots } from "./slots.js";
import { codeOf, type Origin, Suspension } from "./suspension.js";

/** More than this in one turn is taken for a loop that never waits for the user. */
const MOST_JOBS = 20_000;

/** What a turn leaves for its host to do, if it succeeds. */
export type Errand =
  | { readonly kind: "publish"; readonly topic: string; readonly message: unknown }
  | { readonly kind: "io"; readonly task: () => unknown; readonly id: string; readonly event: string | undefined };

type Place = Pick<Instance, "parent" | "slot" | "caller">;

export class Turn implements Page {
  readonly host: Host;
  instances: Map<string, Instance>;
  shared: State;
  /** Ids are never used again, on any branch, so a late event cannot reach the wrong instance. */
  nextId: number;
  readonly canGoBack: boolean;
  /** What the browser shows, until the slots have been filled once. */
  screen: Screen | undefined;

  readonly patches: Patch[] = [];
  readonly errands: Errand[] = [];
  readonly wishes = new Set<"back" | "barrier" | "skipHistory" | "redraw">();
  ending: { readonly answer: unknown } | undefined;

  /** The page as of the last call of `page`, until something changes. */
  #unchanged: Page | undefined;
  /** Effects that start or stop instances run hooks, which may wait. So they follow the code that emitted them. */
  readonly #jobs: (() => unknown)[] = [];
  #jobsDone = 0;

  constructor(host: Host, page: Page, nextId: number, canGoBack: boolean, screen?: Screen) {
    this.host = host;
    this.instances = page.instances as Map<string, Instance>;
    this.shared = page.shared;
    this.nextId = nextId;
    this.canGoBack = canGoBack;
    this.screen = screen;
    this.#unchanged = page;
  }

  /** The page as it is now. It is the same object as long as nothing has changed. */
  page(): Page {
    return (this.#unchanged ??= { instances: this.instances, shared: this.shared });
  }

  /** Goes on from another page. */
  restore(page: Page): void {
    this.instances = page.instances as Map<string, Instance>;
    this.shared = page.shared;
    this.#unchanged = page;
  }

  #writable(): Map<string, Instance> {
    if (this.#unchanged !== undefined) this.instances = new Map(this.instances);
    this.#unchanged = undefined;
    return this.instances;
  }

  edit(id: string, changes: Partial<Instance>): void {
    const instance = this.instances.get(id);
    if (instance !== undefined) this.#writable().set(id, { ...instance, ...changes });
  }

  /** Changes the place at `ref`, unless its instance is gone. */
  change({ instance, path }: Pick<Ref<unknown>, "instance" | "path">, change: (old: unknown) => unknown): void {
    const old = instance === SHARED ? this.shared : this.instances.get(instance)?.state;
    const state = old && changePath(old, path, change);
    if (state === old) return;
    if (!isPlain(state)) throw badArgument("A component", "its state to be a plain object", state);
    if (instance !== SHARED) return this.edit(instance, { state });
    this.#writable();
    this.shared = state;
  }

  dispatch(id: string, effect: unknown): unknown {
    const { onEffect } = this.host;
    if (!(effect instanceof Effect)) throw badArgument("dispatch", "an effect", effect);
    return onEffect === undefined ? perform(this, id, effect) : onEffect(effect, (given) => perform(this, id, given));
  }

  /** Queues `job`. It is dropped if the instance `id` is gone by then. */
  later(id: string, job: (instance: Instance) => unknown): void {
    if (this.#jobs.length + this.#jobsDone >= MOST_JOBS) {
      const message = `One event started, stopped or answered components over ${MOST_JOBS} times.`;
      throw webError("LIMIT", `${message} Look for a flow that loops without showing a page, or slots that never end.`);
    }
    this.#jobs.push(() => {
      const instance = this.instances.get(id);
      return instance && job(instance);
    });
  }

  /** Does the queued jobs and fills the slots, until nothing is left to do. */
  async settle(): Promise<void> {
    do {
      for (let job = this.#jobs.shift(); job !== undefined; job = this.#jobs.shift()) {
        this.#jobsDone++;
        const pending = job();
        if (pending !== undefined) await pending;
      }
      fillSlots(this);
      this.screen = undefined;
    } while (this.#jobs.length > 0);
  }

  create({ name, props: given }: Embedding, place: Place): string {
    const { init, start, flow } = definitionOf(name);
    const id = `sg${this.nextId++}`;
    const props = frozen(given);
    const state = frozen(init === undefined ? {} : init(props));
    if (!isPlain(state)) throw badArgument(name, "init to return a plain object", state);
    this.#writable().set(id, { id, name, props, state, ...place, timers: NONE, subscriptions: NONE });
    if (flow !== undefined) this.later(id, () => this.#begin(id, { component: name, part: "flow" }, [thawed(props)]));
    else this.later(id, (instance) => start && this.hook(instance, "start"));
    return id;
  }

  hook({ id, name }: Instance, part: "start" | "stop" | "wakeup"): Promise<void> | undefined {
    return definitionOf(name)[part] && this.#begin(id, { component: name, part }, [new Handle(id, this)]);
  }

  /** Queues a handler. `key` is that of the action, if a user fired it. */
  handle(id: string, event: string, args: readonly unknown[], key?: string): void {
    this.later(id, ({ name }) => {
      handlerOf(definitionOf(name), event);
      return this.#begin(id, { component: name, part: "handle", event, key }, [new Handle(id, this), ...args]);
    });
  }

  /** Ends an instance, and gives `reply` to whoever waits for it. */
  async reply(instance: Instance, reply: Exclude<Reply, { kind: "cancel" }>): Promise<void> {
    const { parent, caller, name } = instance;
    if (caller === undefined && reply.kind === "error") throw reply.value;
    if (parent === undefined) return this.end(reply.value);
    if (caller === undefined) {
      if (definitionOf(name).flow !== undefined) return;
      const remedy = "Show it with call or callIn, or give it a reference or an action as a prop.";
      throw webError("NO_CALLER", `${name} answered, but it is embedded and nobody waits for it. ${remedy}`);
    }
    await this.remove(instance, { cancelsCaller: false });
    await this.#run(parent, caller.origin, caller.take(this.host), reply);
  }

  async replace(old: Instance, next: Embedding): Promise<void> {
    const order = [...this.instances.keys()];
    await this.remove(old, { cancelsCaller: false });
    order[order.indexOf(old.id)] = this.create(next, { parent: old.parent, slot: old.slot, caller: old.caller });
    // It takes the old one's place in the order too, so whatever covered that covers it.
    const instances = this.instances;
    this.instances = new Map(order.filter((id) => instances.has(id)).map((id) => [id, instances.get(id)!]));
  }

  async end(answer: unknown): Promise<void> {
    const [root] = this.instances.values();
    await this.remove(root!, { cancelsCaller: false });
    this.ending = { answer };
  }

  /** Runs the stop hooks of a subtree, parents first, then the `finally` blocks of what waits in it, innermost first. */
  async remove({ id }: Instance, { cancelsCaller }: { cancelsCaller: boolean }): Promise<void> {
    const members = subtreeOf(this, id);
    for (const member of members) {
      const pending = this.hook(member, "stop");
      if (pending !== undefined) await pending;
    }
    for (const { id: member, parent, caller } of members.toReversed()) {
      this.#writable().delete(member);
      if (caller === undefined || (member === id && !cancelsCaller)) continue;
      await this.#run(parent!, caller.origin, caller.take(this.host), { kind: "cancel" });
    }
  }

  #begin(id: string, origin: Origin, args: unknown[]): Promise<void> | undefined {
    return this.#run(id, origin, begin, [codeOf(origin)!, args]);
  }

  #run<In>(id: string, origin: Origin, body: (input: In) => unknown, input: In): Promise<void> | undefined {
    const isFlow = origin.part === "flow";
    const fail = (error: unknown): undefined => {
      if (!isFlow || this.instances.get(id)?.caller === undefined) throw error;
      this.later(id, (flow) => this.reply(flow, { kind: "error", value: error }));
    };
    const finish = (result: unknown): Promise<void> | undefined => {
      if (result instanceof Call) this.#open(id, origin, result);
      else if (isFlow) this.later(id, (flow) => this.reply(flow, { kind: "answer", value: result }));
      else return this.#apply(id, Array.isArray(result) ? result : [result]);
    };
    let result: unknown;
    try {
      result = runTask({ turn: this, id }, body, input);
    } catch (error) {
      return fail(error);
    }
    return result instanceof Promise ? result.then(finish, fail) : finish(result);
  }

  #open(parent: string, origin: Origin, { child, slot, resume }: Call): void {
    this.later(parent, () => {
      this.create(child, { parent, slot, caller: Suspension.of(resume!, origin, this.host) });
    });
  }

  /** Applies what a handler returned, in order. A composed effect may give a promise, and then the rest waits for it. */
  #apply(id: string, steps: readonly unknown[]): Promise<void> | undefined {
    for (const [index, step] of steps.entries()) {
      if (step instanceof Effect) {
        const result = runAs({ turn: this, id }, () => this.dispatch(id, step));
        if (result instanceof Promise)
          return this.host.wait(result).then(() => this.#apply(id, steps.slice(index + 1)));
      } else if (isPlain(step)) this.change({ instance: id, path: NONE }, (state) => merged(state as State, step));
      else if (step !== undefined && step !== null && step !== false)
        throw badArgument(this.instances.get(id)!.name, "a handler to return changes to the state, or effects", step);
    }
  }
}

function merged(state: State, changes: State): State {
  let next: Record<string, unknown> | undefined;
  for (const key of Object.keys(changes)) {
    if (!Object.is(state[key], changes[key])) put((next ??= { ...state }), key, frozen(changes[key]));
  }
  return next === undefined ? state : Object.freeze(next);
}
