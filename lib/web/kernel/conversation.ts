// The kernel's entry: a conversation and an input give a new conversation and what to tell the browser. Nothing here
// does I/O, and no conversation is ever changed.
import { isBack } from "../view/action.js";
import { type Address, CHANGE, type Offer, STEP, SUBMIT } from "../view/controls.js";
import type { Embedding } from "./component.js";
import { canReach, type History, historyAt, moveTo, stepOn } from "./history.js";
import { type Host, nextToFire, type Page, subtreeOf, topOf } from "./page.js";
import { command, type Patch } from "./patches.js";
import { acceptForm, acceptSignals, type Posted, type Signals } from "./posted.js";
import {
  bindingsOf,
  changedSignals,
  elementPatches,
  fillRoot,
  findOffer,
  htmlOf,
  paint,
  type Screen,
} from "./screen.js";
import { type Errand, Turn } from "./turn.js";

export interface Conversation {
  readonly id: string;
  /** Grows by one with each change. */
  readonly version: number;
  readonly nextId: number;
  readonly page: Page;
  readonly history: History;
  readonly screen: Screen;
  readonly address: Address;
  /** The key of the last action that the user fired. */
  readonly lastEvent: string | undefined;
  readonly ending: { readonly answer: unknown } | undefined;
}

export type Input =
  | { readonly kind: "event"; readonly key: string; readonly signals?: Signals; readonly form?: Posted }
  | { readonly kind: "go"; readonly step: number }
  | { readonly kind: "answer"; readonly id: string; readonly value: unknown }
  | { readonly kind: "message"; readonly topic: string; readonly message: unknown }
  | { readonly kind: "result"; readonly id: string; readonly event: string; readonly value: unknown }
  /** Fires the next timer, if it is due. One whose handler has failed is dropped in place of that. */
  | { readonly kind: "timer"; readonly hasFailed?: boolean }
  | { readonly kind: "wake" }
  | { readonly kind: "end" };

export interface Change {
  readonly conversation: Conversation;
  readonly patches: readonly Patch[];
  readonly errands: readonly Errand[];
}

/** What the user did, as far as history and signals are concerned. */
interface Deed {
  /** The page that Back should return to, and the one that has to change for that. */
  readonly step?: { readonly leaves: Page; readonly from: Page };
  readonly sent?: ReadonlyMap<string, unknown>;
}

const ENDED = '<p class="segno-ended">This conversation has ended. <a href="">Start again</a></p>';
const EMPTY_PAGE: Page = { instances: new Map(), shared: Object.freeze({}) };

export const htmlOfConversation = ({ screen, ending }: Conversation): string => (ending ? ENDED : htmlOf(screen.root));

export async function begin(id: string, root: Embedding, host: Host): Promise<Change> {
  const turn = new Turn(host, EMPTY_PAGE, 1, false);
  turn.create(root, { parent: undefined, slot: null, caller: undefined });
  await turn.settle();
  const stored = { id, version: 1, nextId: turn.nextId, history: historyAt(0), lastEvent: undefined };
  const conversation = { ...revive({ ...stored, page: turn.page() }, host), ending: turn.ending };
  return { conversation, patches: turn.patches, errands: turn.errands };
}

/** Makes a conversation of the parts that are stored. */
export function revive(parts: Omit<Conversation, "screen" | "address" | "ending">, host: Host): Conversation {
  const { id, version, nextId, page, history, lastEvent } = parts;
  const address = host.addressOf(id);
  const screen = paint({ page, address, canGoBack: history.step > history.first }, undefined);
  return { id, version, nextId, page, history, screen, address, lastEvent, ending: undefined };
}

/** The patches for a browser in any state. They leave alone what the user is typing. */
export function redrawOf(conversation: Conversation): Patch[] {
  const values = Array.from(bindingsOf(conversation.screen), ([signal, { value }]) => [signal, value] as const);
  return [
    { type: "signals", signals: Object.fromEntries(values), onlyIfMissing: true },
    fillRoot(htmlOfConversation(conversation)),
    command(conversation.ending ? { ended: true } : { step: conversation.history.step }),
  ];
}

/** Gives undefined if the input changes nothing, as a stale event does. If it throws, `old` is the last good state. */
export async function advance(old: Conversation, input: Input, host: Host): Promise<Change | undefined> {
  if (old.ending !== undefined) return undefined;
  let { history } = old;
  const turn = new Turn(host, old.page, old.nextId, history.step > history.first, old.screen);
  const deed = take(turn, old, input);
  if (deed === undefined) return undefined;
  await turn.settle();

  if (turn.wishes.has("barrier")) history = historyAt(history.step);
  const target = input.kind === "go" ? input.step : turn.wishes.has("back") ? history.step - 1 : undefined;
  const moves = target !== undefined && canReach(history, target) && turn.ending === undefined;
  if (moves) {
    turn.restore(history.pages[target - history.first] ?? (await host.recall(old.id, target)));
    history = moveTo(history, deed.step?.leaves ?? old.page, target);
    wake(turn);
    await turn.settle();
  } else if (deed.step && deed.step.from !== turn.page() && host.history > 0 && !turn.wishes.has("skipHistory"))
    history = stepOn(history, deed.step.leaves, host.history);
  if (turn.wishes.has("barrier")) history = historyAt(history.step);

  const { id, address } = old;
  const { nextId, ending, errands } = turn;
  const page = turn.page();
  const scene = { page, address, canGoBack: history.step > history.first };
  const screen = paint(scene, turn.wishes.has("redraw") ? undefined : old.screen);
  const patches = ending ? [fillRoot(ENDED)] : elementPatches(old.screen, screen);
  // Signals go first, so that a new control finds its value.
  const signals = changedSignals(old.screen, screen, moves ? "unknown" : deed.sent);
  if (signals !== undefined) patches.unshift({ type: "signals", signals });
  patches.push(...turn.patches);
  if (ending) patches.push(command({ ended: true }));
  // After `go`, the browser is at that step already.
  else if (history.step !== old.history.step && input.kind !== "go") patches.push(command({ step: history.step }));

  if (page === old.page && history === old.history && patches.length + errands.length === 0) return undefined;
  const lastEvent = input.kind === "event" ? input.key : old.lastEvent;
  const conversation = { id, version: old.version + 1, nextId, page, history, screen, address, lastEvent, ending };
  return { conversation, patches, errands };
}

/** Queues the work for an input. Gives undefined if there is none. */
function take(turn: Turn, old: Conversation, input: Input): Deed | undefined {
  switch (input.kind) {
    case "event": {
      const offer = findOffer(old.screen, input.key);
      return offer && !isWaiting(old.page, input.key) ? fire(turn, old, offer, input) : undefined;
    }
    case "go":
      return input.step !== old.history.step && canReach(old.history, input.step) ? {} : undefined;
    case "answer":
      turn.later(input.id, (instance) => turn.reply(instance, { kind: "answer", value: input.value }));
      return { step: { leaves: old.page, from: old.page } };
    case "message":
      for (const { id, subscriptions } of old.page.instances.values())
        for (const { topic, event } of subscriptions)
          if (topic === input.topic) turn.handle(id, event, [input.message]);
      return {};
    case "result":
      turn.handle(input.id, input.event, [input.value]);
      return {};
    case "timer": {
      const owner = nextToFire(old.page);
      const [timer, ...timers] = owner?.timers ?? [];
      if (timer === undefined || timer.due > turn.host.now()) return undefined;
      turn.edit(owner!.id, { timers });
      if (!input.hasFailed) turn.handle(owner!.id, timer.event, [timer.payload]);
      return {};
    }
    case "wake":
      wake(turn);
      return {};
    case "end":
      turn.later(old.page.instances.keys().next().value!, () => turn.end(undefined));
      return {};
  }
}

/** Whether this action's handler still waits in a call from the last time. A double click must not open two editors. */
function isWaiting({ instances }: Page, key: string): boolean {
  for (const { caller } of instances.values()) if (caller?.origin.key === key) return true;
  return false;
}

function fire(turn: Turn, old: Conversation, { action, roles }: Offer, input: Input & { kind: "event" }): Deed {
  const sent = input.signals && acceptSignals(turn, old.screen, input.signals);
  // Back shows a form as it was filled in, but undoes the change that was itself the event.
  const from = roles & CHANGE ? old.page : turn.page();
  const step = roles & STEP ? { leaves: from, from } : undefined;
  if (isBack(action)) turn.wishes.add("back");
  else {
    const args: unknown[] = action.payload === undefined ? [] : [action.payload];
    if (roles & SUBMIT) args.push(acceptForm(old.screen, input.form));
    turn.handle(action.instance, action.event, args, input.key);
  }
  return { step, sent };
}

function wake(turn: Turn): void {
  for (const { id } of subtreeOf(turn, topOf(turn)!.id)) turn.later(id, (instance) => turn.hook(instance, "wakeup"));
}
