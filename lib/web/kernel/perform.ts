// What each effect does to a turn.
import { badArgument } from "../../shared/checks.js";
import { unknown } from "../errors.js";
import type { Child } from "../view/element.js";
import { harmlessUrl } from "../view/escape.js";
import type { Script } from "../view/script.js";
import { scriptText, writeHtml } from "../view/write.js";
import { Call } from "./call.js";
import { definitionOf, type Embedding, handlerOf } from "./component.js";
import { frozen, thawed } from "./data.js";
import { composedEffects, dispatchAs, Effect } from "./effects.js";
import { FLOW_SLOT, type Instance, read } from "./page.js";
import { command, type Placement } from "./patches.js";
import { GONE, type Ref } from "./ref.js";
import { slotsOf } from "./slots.js";
import type { Turn } from "./turn.js";

type Performer = (turn: Turn, self: Instance, ...args: never[]) => unknown;

const expectHandler = ({ name }: Instance, event: string): void => void handlerOf(definitionOf(name), event);

const toClipboard: Performer = (turn, _self, text: string) => void turn.patches.push(command({ clipboard: text }));

const BUILT_IN: Record<string, Performer> = {
  get: (turn, _self, ref: Ref<unknown>) => read(turn, ref),
  set: (turn, _self, ref: Ref<unknown>, value: unknown) => turn.change(ref, () => value),
  update: (turn, _self, ref: Ref<unknown>, change: (...args: unknown[]) => unknown, ...args: unknown[]) =>
    turn.change(ref, (old) => change(old, ...args)),
  delete: (turn, _self, ref: Ref<unknown>) => turn.change(ref, () => GONE),

  call: (_turn, { name }, child: Embedding) => new Call(child, definitionOf(name).flow ? FLOW_SLOT : null),
  callIn(turn, self, slot: string, child: Embedding) {
    const slots = slotsOf(turn, self);
    if (!Object.hasOwn(slots, slot)) throw unknown(`${self.name} has no slot`, slot, Object.keys(slots));
    return new Call(child, slot);
  },
  answer: (turn, { id }, value: unknown) =>
    turn.later(id, (self) => turn.reply(self, { kind: "answer", value: thawed(value) })),
  reject: (turn, { id }, value: unknown) => turn.later(id, (self) => turn.reply(self, { kind: "error", value })),
  replace(turn, self, next: Embedding) {
    while (self.slot !== null && self.caller === undefined) self = turn.instances.get(self.parent!)!;
    turn.later(self.id, (old) => turn.replace(old, next));
  },
  end: (turn) => turn.endLater(),

  back: (turn) => void (turn.wishes.back = true),
  barrier: (turn) => void (turn.wishes.barrier = true),
  skipHistory: (turn) => void (turn.wishes.skipHistory = true),
  redraw: (turn) => void (turn.wishes.redraw = true),

  after(turn, self, ms: number, event: string, payload: unknown) {
    expectHandler(self, event);
    const timers = [...self.timers, { due: turn.host.now() + ms, event, payload: frozen(payload) }];
    turn.edit(self.id, { timers: timers.sort((a, b) => a.due - b.due) });
  },
  subscribe(turn, self, topic: string, event: string) {
    expectHandler(self, event);
    const others = self.subscriptions.filter((old) => old.topic !== topic);
    turn.edit(self.id, { subscriptions: [...others, { topic, event }] });
  },
  unsubscribe: (turn, { id, subscriptions }, topic: string | undefined) =>
    turn.edit(id, { subscriptions: subscriptions.filter((old) => topic !== undefined && old.topic !== topic) }),
  publish: (turn, _self, topic: string, message: unknown) =>
    void turn.errands.push({ kind: "publish", topic, message: frozen(message) }),
  io(turn, self, task: () => unknown, event: string | undefined) {
    if (event !== undefined) expectHandler(self, event);
    turn.errands.push({ kind: "io", task, id: self.id, event });
  },

  patch: (turn, _self, content: Child, placement: Placement) =>
    void turn.patches.push({ type: "elements", html: writeHtml(content), ...placement }),
  patchSignals: (turn, _self, signals: Record<string, unknown>) =>
    void turn.patches.push({ type: "signals", signals: JSON.parse(JSON.stringify(signals)) as typeof signals }),
  runScript(turn, _self, script: Script) {
    const html = `<script data-effect="el.remove()">${scriptText(script)}</script>`;
    turn.patches.push({ type: "elements", html, selector: "body", mode: "append" });
  },
  copy: toClipboard,
  cut: toClipboard,
  redirect: (turn, _self, url: string) => void turn.patches.push(command({ redirect: harmlessUrl(url) })),
};

const PERFORMERS = new Map(Object.entries(BUILT_IN));

export function perform(turn: Turn, id: string, effect: unknown): unknown {
  if (!(effect instanceof Effect)) throw badArgument("perform", "an effect", effect);
  const { type } = effect;
  const args = effect.args as never[];
  const performer = PERFORMERS.get(type);
  if (performer !== undefined) {
    const self = turn.instances.get(id);
    return self && performer(turn, self, ...args);
  }
  const run = composedEffects.get(type);
  if (run === undefined) throw unknown("No loaded module defines the effect", type, composedEffects.keys());
  // Bound to this turn, so an async definition can go on using it after an await.
  return run((effects: unknown) => dispatchAs({ turn, id }, effects), ...args);
}
