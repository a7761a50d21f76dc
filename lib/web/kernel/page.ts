// A page is all that Back restores: every instance, with its state, timers and subscriptions, and the callers that wait.
import type { Migration } from "segno/snapshot";
import type { Address } from "../view/controls.js";
import type { State } from "./component.js";
import type { EffectHandler } from "./effects.js";
import { readPath, type Ref, SHARED } from "./ref.js";
import type { Suspension } from "./suspension.js";

export interface Timer {
  readonly due: number;
  readonly event: string;
  readonly payload: unknown;
}

export interface Subscription {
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
  /** By id, oldest first, so a parent comes before its children. */
  readonly instances: ReadonlyMap<string, Instance>;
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
  for (const instance of instances.values()) if (instance.slot === null) top = instance;
  return top;
}

/** An instance, and all that it embeds or has called, parents first. */
export function subtreeOf({ instances }: Page, id: string): Instance[] {
  const members = new Map<string | undefined, Instance>();
  for (const instance of instances.values())
    if (instance.id === id || members.has(instance.parent)) members.set(instance.id, instance);
  return [...members.values()];
}

/** What is in each instance's slots, oldest first. */
export function childrenOf({ instances }: Page): Map<string, Instance[]> {
  const children = new Map<string, Instance[]>();
  for (const instance of instances.values()) {
    if (instance.slot === null) continue;
    const siblings = children.get(instance.parent!);
    if (siblings === undefined) children.set(instance.parent!, [instance]);
    else siblings.push(instance);
  }
  return children;
}

/** The instance whose timer is the next to fire. */
export function nextToFire({ instances }: Page): Instance | undefined {
  let next: Instance | undefined;
  for (const instance of instances.values())
    if (instance.timers.length > 0 && !(next && next.timers[0]!.due <= instance.timers[0]!.due)) next = instance;
  return next;
}

export const dueOf = (page: Page): number | undefined => nextToFire(page)?.timers[0]!.due;

/** How many instances subscribe to each topic. */
export function topicsOf({ instances }: Page): Map<string, number> {
  const topics = new Map<string, number>();
  for (const { subscriptions } of instances.values())
    for (const { topic } of subscriptions) topics.set(topic, (topics.get(topic) ?? 0) + 1);
  return topics;
}
