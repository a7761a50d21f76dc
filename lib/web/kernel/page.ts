// A page is all that Back restores: every instance, with its state, timers and subscriptions, and the callers that wait.
import type { Migration } from "segno/snapshot";
import type { Address } from "../view/controls.js";
import type { State } from "./component.js";
import type { EffectHandler } from "./effects.js";
import { readPath, type Ref, SHARED } from "./ref.js";
import { FEW, type Roster } from "./roster.js";
import type { Suspension } from "./suspension.js";

export interface Timer {
  readonly due: number;
  readonly event: string;
  readonly payload: unknown;
}

interface Subscription {
  readonly topic: string;
  readonly event: string;
}

export interface Instance {
  readonly id: string;
  /** Its component's name. */
  readonly name: string;
  readonly props: unknown;
  readonly state: State;
  /** The instance that embeds it or that called it. The root has none. */
  readonly parent: string | undefined;
  /** The parent's slot that it is in, or null if it is a whole page. */
  readonly slot: string | null;
  /** What waits for its answer, if it was called. */
  readonly caller: Suspension | undefined;
  /** Earliest first. */
  readonly timers: readonly Timer[];
  readonly subscriptions: readonly Subscription[];
}

export interface Page {
  /** Oldest first, so the root is the first, and a parent comes before its children. */
  readonly instances: Pick<Roster<Instance>, "all" | "get" | "copy">;
  readonly shared: State;
}

/** A flow shows what it calls in this slot, and has no other. */
export const FLOW_SLOT = "";

/** The settings that a server and `replay` have in common. */
export interface KernelOptions {
  /** Sees every effect first, and may replace it. */
  readonly onEffect?: EffectHandler;
  /** More values that snapshots hold by name, such as a client that no module-level binding holds. */
  readonly names?: Readonly<Record<string, unknown>>;
  /** Fills gaps between stored conversations and edited code. */
  readonly migration?: Migration;
}

/** All that the kernel needs from what runs it. */
export interface Host extends KernelOptions {
  /** How many steps Back can undo. */
  readonly history: number;
  /** Whether conversations are saved as bytes. */
  readonly isDurable: boolean;
  now(): number;
  addressOf(conversation: string): Address;
  /** Waits for what a handler waits for. */
  wait(awaited: unknown): Promise<unknown>;
  /** A page of the history that is not in memory. */
  recall(conversation: string, step: number): Promise<Page>;
}

export function read({ instances, shared }: Page, { instance, path }: Ref<unknown>): unknown {
  return readPath(instance === SHARED ? shared : instances.get(instance)?.state, path);
}

/** The instance that is the whole page now. */
export function topOf({ instances }: Page): Instance | undefined {
  let top: Instance | undefined;
  for (const instance of instances.all) if (instance.slot === null) top = instance;
  return top;
}

/** An instance, and all that it embeds or has called, parents first. */
export function subtreeOf({ instances }: Page, root: Instance): Instance[] {
  const members = [root];
  let below: Set<string | undefined> | undefined;
  for (const instance of instances.all) {
    if (instance.parent !== root.id && !below?.has(instance.parent)) continue;
    members.push(instance);
    (below ??= new Set()).add(instance.id);
  }
  return members;
}

/** What is in each instance's slots, oldest first. */
export function childrenOf({ instances }: Page): Map<string, Instance[]> {
  const children = new Map<string, Instance[]>();
  for (const instance of instances.all) {
    if (instance.slot === null) continue;
    const siblings = children.get(instance.parent!);
    if (siblings === undefined) children.set(instance.parent!, [instance]);
    else siblings.push(instance);
  }
  return children;
}

/** What shows in each slot of a page. The last child that was called covers the earlier ones and the embedded one. */
export class Occupants {
  readonly #all: readonly Instance[];
  /** By parent and slot, if there are too many instances to look at each. */
  readonly #index: Map<string | undefined, Map<string | null, Instance>> | undefined;

  constructor({ instances }: Page) {
    this.#all = instances.all;
    if (this.#all.length <= FEW) return;
    this.#index = new Map();
    for (const child of this.#all) {
      let slots = this.#index.get(child.parent);
      if (slots === undefined) this.#index.set(child.parent, (slots = new Map()));
      if (child.caller || !slots.has(child.slot)) slots.set(child.slot, child);
    }
  }

  of(parent: string, slot: string): Instance | undefined {
    if (this.#index !== undefined) return this.#index.get(parent)?.get(slot);
    let occupant: Instance | undefined;
    for (const child of this.#all)
      if (child.slot === slot && child.parent === parent && (child.caller || !occupant)) occupant = child;
    return occupant;
  }
}

/** The instance whose timer is the next to fire. */
export function nextToFire({ instances }: Page): Instance | undefined {
  let next: Instance | undefined;
  for (const instance of instances.all)
    if (instance.timers.length > 0 && !(next && next.timers[0]!.due <= instance.timers[0]!.due)) next = instance;
  return next;
}

export const dueOf = (page: Page): number | undefined => nextToFire(page)?.timers[0]!.due;

const NO_TOPICS: ReadonlyMap<string, number> = new Map();

/** How many instances subscribe to each topic. */
export function topicsOf({ instances }: Page): ReadonlyMap<string, number> {
  let topics: Map<string, number> | undefined;
  for (const { subscriptions } of instances.all)
    for (const { topic } of subscriptions)
      (topics ??= new Map<string, number>()).set(topic, (topics.get(topic) ?? 0) + 1);
  return topics ?? NO_TOPICS;
}

export function hasSameTopics(old: Page, page: Page): boolean {
  const before = topicsOf(old);
  const now = topicsOf(page);
  return (
    before === now || (before.size === now.size && [...now].every(([topic, count]) => before.get(topic) === count))
  );
}
