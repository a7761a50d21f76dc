// A turn is all that follows from one input. It works on a copy of the page, so one that throws has changed nothing.
import { badArgument } from "../../shared/checks.js";
import { webError } from "../errors.js";
import type { Reply } from "./call.js";
import { definitionOf, type Embedding, handlerOf, type State } from "./component.js";
import { frozen, isPlain, NO_STATE, NONE, put, shallowCopy, thawed } from "./data.js";
import { Effect } from "./effects.js";
import { type Host, type Instance, type Page, subtreeOf } from "./page.js";
import type { Patch } from "./patches.js";
import { perform } from "./perform.js";
import { changePath, type Ref, SHARED } from "./ref.js";
import { Roster } from "./roster.js";
import type { Screen } from "./screen.js";
import { fillSlots } from "./slots.js";
import { andThen, inOrder, nothing, type Soon } from "./soon.js";
import { runCaller, runFlow, runHandler } from "./task.js";

/** More than this in one turn is taken for a loop that never waits for the user. */
const MOST_JOBS = 20_000;

/** What a turn leaves for its host to do, if it succeeds. */
export type Errand =
  | { readonly kind: "publish"; readonly topic: string; readonly message: unknown }
  | { readonly kind: "io"; readonly task: () => unknown; readonly id: string; readonly event: string | undefined };

type Place = Pick<Instance, "parent" | "slot" | "caller">;

/** What a turn begins from. */
interface Start {
  readonly id: string;
  readonly page: Page;
  readonly nextId: number;
  readonly screen?: Screen;
}

interface Job {
  readonly id: string;
  readonly work: (instance: Instance) => Soon<void>;
}

export class Turn implements Page {
  readonly host: Host;
  /** Its conversation's id. */
  readonly conversation: string;
  instances: Page["instances"];
  shared: State;
  /** Ids are never used again, on any branch, so a late event cannot reach the wrong instance. */
  nextId: number;
  canGoBack: boolean;
  /** What the browser shows, until the slots have been filled once. */
  screen: Screen | undefined;

  readonly patches: Patch[] = [];
  readonly errands: Errand[] = [];
  readonly wishes = { back: false, barrier: false, skipHistory: false, redraw: false };
  ending: { readonly answer: unknown } | undefined;

  /** The page as of the last call of `page`, until something changes. */
  #unchanged: Page | undefined;
  /** Effects that start or stop instances run hooks, which may wait. So they follow the code that emitted them. */
  readonly #jobs: Job[] = [];
  #jobsDone = 0;

  constructor(host: Host, { id, page, nextId, screen }: Start, canGoBack: boolean) {
    this.host = host;
    this.conversation = id;
    this.instances = page.instances;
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
    this.instances = page.instances;
    this.shared = page.shared;
    this.#unchanged = page;
  }

  #writable(): Roster<Instance> {
    if (this.#unchanged !== undefined) this.instances = this.instances.copy();
    this.#unchanged = undefined;
    return this.instances as Roster<Instance>;
  }

  edit(id: string, changes: Partial<Pick<Instance, "props" | "state" | "timers" | "subscriptions">>): void {
    const old = this.instances.get(id);
    if (old === undefined) return;
    const { name, parent, slot, caller } = old;
    const { props = old.props, state = old.state, timers = old.timers, subscriptions = old.subscriptions } = changes;
    this.#writable().swap(old, { id, name, props, state, parent, slot, caller, timers, subscriptions });
  }

  /** Changes the place at `ref`, unless its instance is gone. */
  change({ instance, path }: Ref<unknown>, change: (old: unknown) => unknown): void {
    const old = instance === SHARED ? this.shared : this.instances.get(instance)?.state;
    const state = old && changePath(old, path, change);
    if (state === old) return;
    if (!isPlain(state)) throw badArgument("A component", "its state to be a plain object", state);
    if (instance !== SHARED) return this.edit(instance, { state });
    this.#writable();
    this.shared = state;
  }

  /** Sets members of an instance's state, unless it is gone. */
  merge(id: string, changes: State): void {
    const old = this.instances.get(id)?.state;
    if (old === undefined) return;
    let state: Record<string, unknown> | undefined;
    for (const key of Object.keys(changes))
      if (!Object.is(old[key], changes[key])) put((state ??= shallowCopy(old)), key, frozen(changes[key]));
    if (state !== undefined) this.edit(id, { state: Object.freeze(state) });
  }

  dispatch(id: string, effect: unknown): unknown {
    const { onEffect } = this.host;
    if (!(effect instanceof Effect)) throw badArgument("dispatch", "an effect", effect);
    return onEffect === undefined ? perform(this, id, effect) : onEffect(effect, (given) => perform(this, id, given));
  }

  /** Queues `work`. It is dropped if the instance `id` is gone by then. */
  later(id: string, work: Job["work"]): void {
    if (this.#jobs.length >= MOST_JOBS) {
      const message = `One event started, stopped or answered components over ${MOST_JOBS} times.`;
      throw webError("LIMIT", `${message} Look for a flow that loops without showing a page, or slots that never end.`);
    }
    this.#jobs.push({ id, work });
  }

  /** Does the queued jobs and fills the slots, until nothing is left to do. */
  settle(): Soon<void> {
    const jobs = this.#jobs;
    do {
      while (this.#jobsDone < jobs.length) {
        const { id, work } = jobs[this.#jobsDone++]!;
        const instance = this.instances.get(id);
        const pending = instance && work(instance);
        if (pending instanceof Promise) return pending.then(() => this.settle());
      }
      fillSlots(this);
      this.screen = undefined;
    } while (this.#jobsDone < jobs.length);
  }

  create({ name, props: given }: Embedding, { parent, slot, caller }: Place): string {
    const { init, start, flow } = definitionOf(name);
    const id = `sg${this.nextId++}`;
    const props = frozen(given);
    const state = init === undefined ? NO_STATE : frozen(init(props));
    if (!isPlain(state)) throw badArgument(name, "init to return a plain object", state);
    this.#writable().add({ id, name, props, state, parent, slot, caller, timers: NONE, subscriptions: NONE });
    if (flow !== undefined) this.later(id, () => runFlow(this, id, name, thawed(props)));
    // Slots are filled once more after any job, so there is one even if there is no hook.
    else this.later(id, start === undefined ? nothing : (instance) => this.hook(instance, "start"));
    return id;
  }

  hook({ id, name }: Instance, part: "start" | "stop" | "wakeup"): Soon<void> {
    return definitionOf(name)[part] && runHandler(this, id, { component: name, part }, NONE);
  }

  /** Queues a handler. `key` is that of the action, if a user fired it. */
  handle(id: string, event: string, args: readonly unknown[], key?: string): void {
    this.later(id, ({ name }) => {
      handlerOf(definitionOf(name), event);
      return runHandler(this, id, { component: name, part: "handle", event, key }, args);
    });
  }

  /** Ends an instance, and gives `reply` to whoever waits for it. */
  reply(instance: Instance, reply: Exclude<Reply, { kind: "cancel" }>): Soon<void> {
    const { parent, caller, name } = instance;
    if (caller === undefined && reply.kind === "error") throw reply.value;
    if (parent === undefined) return this.#end(instance, reply.value);
    if (caller === undefined) {
      if (definitionOf(name).flow !== undefined) return;
      const remedy = "Show it with call or callIn, or give it a reference or an action as a prop.";
      throw webError("NO_CALLER", `${name} answered, but it is embedded and nobody waits for it. ${remedy}`);
    }
    return andThen(this.remove(instance, { cancelsCaller: false }), () => runCaller(this, parent, caller, reply));
  }

  replace(old: Instance, next: Embedding): Soon<void> {
    const order = this.instances.all.map(({ id }) => id);
    return andThen(this.remove(old, { cancelsCaller: false }), () => {
      // It takes the old one's place in the order too, so whatever covered that covers it.
      order[order.indexOf(old.id)] = this.create(next, old);
      this.instances = new Roster(order.flatMap((id) => this.instances.get(id) ?? []));
    });
  }

  /** Queues the end of the conversation. */
  endLater(): void {
    this.later(this.instances.all[0]!.id, (root) => this.#end(root, undefined));
  }

  #end(root: Instance, answer: unknown): Soon<void> {
    return andThen(this.remove(root, { cancelsCaller: false }), () => void (this.ending = { answer }));
  }

  /** Runs the stop hooks of a subtree, parents first, then the `finally` blocks of what waits in it, innermost first. */
  remove(root: Instance, { cancelsCaller }: { cancelsCaller: boolean }): Soon<void> {
    const members = subtreeOf(this, root);
    const stopped = inOrder(members, (member) => this.hook(member, "stop"));
    return andThen(stopped, () =>
      inOrder(members.reverse(), (member) => this.#drop(member, cancelsCaller || member !== root)),
    );
  }

  #drop({ id, parent, caller }: Instance, cancelsCaller: boolean): Soon<void> {
    this.#writable().delete(id);
    if (caller !== undefined && cancelsCaller) return runCaller(this, parent!, caller, { kind: "cancel" });
  }
}
