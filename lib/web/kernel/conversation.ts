// The kernel's entry: a conversation and an input give a new conversation and what to tell the browser. Nothing here
// does I/O, and no conversation is ever changed.
import { isBack } from "../view/action.js";
import { CHANGE, type Offer, STEP, SUBMIT } from "../view/controls.js";
import type { Embedding } from "./component.js";
import { NO_STATE } from "./data.js";
import { changedSignals, elementPatches } from "./diff.js";
import { canGoBack, canReach, type History, historyAt, moveTo, stepOn } from "./history.js";
import { type Host, type Instance, nextToFire, type Page, subtreeOf, topOf } from "./page.js";
import { command, fillRoot, type Patch } from "./patches.js";
import { acceptForm, acceptSignals, type Posted, type Signals } from "./posted.js";
import { Roster } from "./roster.js";
import { findOffer, htmlOf, paint, type Screen } from "./screen.js";
import { andThen, type Soon } from "./soon.js";
import { type Errand, Turn } from "./turn.js";

export interface Conversation {
  readonly id: string;
  /** Grows by one with each change. */
  readonly version: number;
  readonly nextId: number;
  readonly page: Page;
  readonly history: History;
  readonly screen: Screen;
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
  /** The step that the browser's history must move to, after the patches. */
  readonly step: number | undefined;
  readonly errands: readonly Errand[];
}

/** What the user did, as far as history and signals are concerned. */
interface Deed {
  /** The page that Back should return to, and the one that has to change for that. */
  readonly step?: { readonly leaves: Page; readonly from: Page };
  /** The values that the browser has for its signals. */
  readonly sent?: ReadonlyMap<string, unknown> | "unknown";
  /** That of the action that was fired. */
  readonly key?: string;
}

const ENDED = '<p class="segno-ended">This conversation has ended. <a href="">Start again</a></p>';
const EMPTY_PAGE: Page = { instances: new Roster<Instance>([]), shared: NO_STATE };

export const htmlOfConversation = ({ screen, ending }: Conversation): string => (ending ? ENDED : htmlOf(screen.root));

export async function begin(id: string, root: Embedding, host: Host): Promise<Change> {
  const turn = new Turn(host, { id, page: EMPTY_PAGE, nextId: 1 }, false);
  turn.create(root, { parent: undefined, slot: null, caller: undefined });
  await turn.settle();
  const stored = { id, version: 1, nextId: turn.nextId, history: historyAt(0), lastEvent: undefined };
  const conversation = revive({ ...stored, page: turn.page() }, host, turn.ending);
  return { conversation, patches: turn.patches, step: undefined, errands: turn.errands };
}

/** Makes a conversation of the parts that are stored. */
export function revive(
  { id, version, nextId, page, history, lastEvent }: Omit<Conversation, "screen" | "ending">,
  host: Host,
  ending?: Conversation["ending"],
): Conversation {
  const screen = paint({ page, address: host.addressOf(id), canGoBack: canGoBack(history) }, undefined);
  return { id, version, nextId, page, history, screen, lastEvent, ending };
}

/** The patches for a browser in any state. They leave alone what the user is typing. */
export function redrawOf(conversation: Conversation): Patch[] {
  const values = Array.from(conversation.screen.bindings, ([signal, { value }]) => [signal, value] as const);
  return [
    { type: "signals", signals: Object.fromEntries(values), onlyIfMissing: true },
    fillRoot(htmlOfConversation(conversation)),
    command(conversation.ending ? { ended: true } : { step: conversation.history.step }),
  ];
}

/** Gives undefined if the input changes nothing, as a stale event does. If it throws, `old` is the last good state. */
export function advance(old: Conversation, input: Input, host: Host): Soon<Change | undefined> {
  if (old.ending !== undefined) return undefined;
  const turn = new Turn(host, old, canGoBack(old.history));
  const deed = take(turn, old, input);
  if (deed === undefined) return undefined;
  return andThen(turn.settle(), () => {
    const { wishes } = turn;
    const history = wishes.barrier ? historyAt(old.history.step) : old.history;
    const target = input.kind === "go" ? input.step : wishes.back ? history.step - 1 : undefined;
    if (target !== undefined && canReach(history, target) && turn.ending === undefined) {
      const moved = moveTo(history, deed.step?.leaves ?? old.page, target);
      return travel(turn, old, target).then(() => conclude(turn, old, input, moved, { ...deed, sent: "unknown" }));
    }
    const isStep = deed.step && deed.step.from !== turn.page() && host.history > 0 && !wishes.skipHistory;
    return conclude(turn, old, input, isStep ? stepOn(history, deed.step.leaves, host.history) : history, deed);
  });
}

/** Goes on from the page of another step. */
async function travel(turn: Turn, { id, history }: Conversation, step: number): Promise<void> {
  turn.restore(history.pages[step - history.first] ?? (await turn.host.recall(id, step)));
  wake(turn);
  await turn.settle();
}

/** Paints the page that a turn has come to, and tells how it differs. */
function conclude(turn: Turn, old: Conversation, input: Input, reached: History, deed: Deed): Soon<Change | undefined> {
  const history = turn.wishes.barrier ? historyAt(reached.step) : reached;
  if (turn.canGoBack !== canGoBack(history)) {
    // Slots can depend on it.
    turn.canGoBack = !turn.canGoBack;
    return andThen(turn.settle(), () => conclude(turn, old, input, history, deed));
  }
  const { id } = old;
  const { nextId, ending, errands } = turn;
  const page = turn.page();
  const scene = { page, address: turn.host.addressOf(id), canGoBack: turn.canGoBack };
  const screen = paint(scene, turn.wishes.redraw ? undefined : old.screen);
  const patches = ending ? [fillRoot(ENDED)] : elementPatches(old.screen, screen);
  // Signals go first, so that a new control finds its value.
  const signals = changedSignals(old.screen, screen, deed.sent);
  if (signals !== undefined) patches.unshift({ type: "signals", signals });
  for (const patch of turn.patches) patches.push(patch);
  if (ending) patches.push(command({ ended: true }));
  if (page === old.page && history === old.history && patches.length + errands.length === 0) return undefined;

  // After `go`, the browser is at that step already.
  const step = ending || history.step === old.history.step || input.kind === "go" ? undefined : history.step;
  const lastEvent = deed.key ?? old.lastEvent;
  const conversation = { id, version: old.version + 1, nextId, page, history, screen, lastEvent, ending };
  return { conversation, patches, step, errands };
}

/** Queues the work for an input. Gives undefined if there is none. */
function take(turn: Turn, old: Conversation, input: Input): Deed | undefined {
  switch (input.kind) {
    case "event": {
      const offer = findOffer(old.screen, input.key);
      return offer && !isWaiting(old.page, offer.key) ? fire(turn, old, offer, input) : undefined;
    }
    case "go":
      return input.step !== old.history.step && canReach(old.history, input.step) ? {} : undefined;
    case "answer":
      turn.later(input.id, (instance) => turn.reply(instance, { kind: "answer", value: input.value }));
      return { step: { leaves: old.page, from: old.page } };
    case "message":
      for (const { id, subscriptions } of old.page.instances.all)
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
      turn.endLater();
      return {};
  }
}

/** Whether this action's handler still waits in a call from the last time. A double click must not open two editors. */
function isWaiting({ instances }: Page, key: string): boolean {
  for (const { caller } of instances.all) if (caller?.origin.key === key) return true;
  return false;
}

function fire(turn: Turn, old: Conversation, { key, action, roles }: Offer, input: Input & { kind: "event" }): Deed {
  const sent = input.signals && acceptSignals(turn, old.screen, input.signals);
  // Back shows a form as it was filled in, but undoes the change that was itself the event.
  const from = roles & CHANGE ? old.page : turn.page();
  const step = roles & STEP ? { leaves: from, from } : undefined;
  if (isBack(action)) turn.wishes.back = true;
  else {
    const args: unknown[] = action.payload === undefined ? [] : [action.payload];
    if (roles & SUBMIT) args.push(acceptForm(old.screen, input.form));
    turn.handle(action.instance, action.event, args, key);
  }
  return { step, sent, key };
}

function wake(turn: Turn): void {
  for (const { id } of subtreeOf(turn, topOf(turn)!)) turn.later(id, (instance) => turn.hook(instance, "wakeup"));
}
