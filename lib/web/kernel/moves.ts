// What a test can do to a conversation, and the input that a browser would have sent for each.
import { badArgument, expectKeys } from "../../shared/checks.js";
import { unknown, webError } from "../errors.js";
import type { Action } from "../view/action.js";
import { acceptSignal, type SignalValue } from "../view/controls.js";
import type { Conversation, Input } from "./conversation.js";
import { frozen, isSame, thawed } from "./data.js";
import { expectTopic } from "./effects.js";
import { fieldsOf, type Node } from "./screen.js";
import type { Upload } from "./types.js";

/** An event that the page shows. */
interface Fire {
  /** The name of its handler. */
  readonly event: string;
  /** Which it is, if the page shows it with several payloads. */
  readonly payload?: unknown;
  /** Whose event it is, if several show it: an id, a slot's name or a component's name. */
  readonly to?: string;
  /** What the user has put in bound controls, by the paths of their references, such as `"address.city"`. */
  readonly values?: Readonly<Record<string, SignalValue>>;
  /** What the user has put in the controls of a form that have a `name`. */
  readonly fields?: Readonly<Record<string, string | readonly string[]>>;
  readonly files?: readonly Upload[];
}

/** Something that happens to a conversation. A string is short for `{ event }`. */
export type Move =
  | string
  | Fire
  /** The called component that is on top answers. */
  | { readonly answer: unknown }
  /** Back by so many steps if it is negative, and Forward if it is positive. */
  | { readonly go: number }
  /** So many milliseconds pass. */
  | { readonly advance: number }
  /** A message arrives on this topic. */
  | { readonly publish: string; readonly message?: unknown }
  /** The browser reloads, or its stream opens again. */
  | { readonly reconnect: true };

export function inputOf(conversation: Conversation, move: Exclude<Move, string | { advance: number }>): Input {
  const { page, screen, history } = conversation;
  if ("event" in move) return eventOf(conversation, move);
  if ("reconnect" in move) return { kind: "wake" };
  if ("publish" in move)
    return { kind: "message", topic: expectTopic("replay", move.publish), message: frozen(move.message) };
  if ("go" in move && Number.isInteger(move.go)) return { kind: "go", step: history.step + move.go };
  if (!("answer" in move)) throw badArgument("replay", "event, answer, go, advance, publish or reconnect", move);
  const called = page.instances.all.findLast(({ id, caller }) => caller && screen.nodes.get(id));
  if (called === undefined) throw webError("NO_CALLER", "No called component is showing, so there is none to answer.");
  return { kind: "answer", id: called.id, value: thawed(move.answer) };
}

function eventOf({ page, screen }: Conversation, move: Fire): Input {
  expectKeys("replay", move, ["event", "payload", "to", "values", "fields", "files"]);
  const { event, payload, to, values = {}, fields = {}, files = [] } = move;
  const isTarget = (id: string): boolean => {
    const instance = page.instances.get(id);
    return to === undefined || to === id || to === instance?.slot || to === instance?.name;
  };
  const shown = screen.nodes.all.flatMap((node) =>
    node.rendering.offers.map(({ key, action }) => ({ key, action, node })),
  );
  const matches = shown.filter(({ action }) => action.event === event && isTarget(action.instance));
  const exact = matches.filter(({ action }) => !("payload" in move) || isSame(action.payload, payload));
  const keys = new Set(exact.map(({ key }) => key));
  if (keys.size !== 1) {
    const textOf = ({ action }: { action: Action }): string =>
      `${action.event}${action.payload === undefined ? "" : ` ${JSON.stringify(action.payload)}`} (${action.instance})`;
    const problem = keys.size === 0 ? "shows no such event" : "shows several; choose with payload or to";
    const choices = [...new Set((keys.size === 0 ? shown : exact).map(textOf))].slice(0, 20).join(", ") || "none";
    throw webError("NOT_OFFERED", `Cannot fire "${event}": the page ${problem}. It shows: ${choices}.`);
  }
  const declared = fieldsOf(screen);
  for (const name of [...Object.keys(fields), ...files.map(({ field }) => field)])
    if (!declared.has(name)) throw unknown("No control has the name", name, declared.keys());
  return {
    kind: "event",
    key: [...keys][0]!,
    signals: signalsOf(values, [exact[0]!.node, ...screen.nodes.all]),
    form: { texts: new Map(Object.entries(fields).map(([name, value]) => [name, [value].flat()])), files },
  };
}

function signalsOf(values: NonNullable<Fire["values"]>, nodes: readonly Node[]): Record<string, unknown> {
  const bound = nodes.flatMap(({ rendering }) => [...(rendering.bindings ?? [])]);
  const entries = Object.entries(values).map(([path, value]) => {
    const found = bound.find(([, { ref }]) => String(ref) === path);
    if (found === undefined)
      throw unknown("No control is bound to", path, new Set(bound.map(([, { ref }]) => String(ref))));
    if (acceptSignal(found[1], value) !== undefined) return [found[0], value] as const;
    throw webError(
      "NOT_OFFERED",
      `The control for ${path} could not send ${JSON.stringify(value)}. Give it one that it can.`,
    );
  });
  return Object.fromEntries(entries);
}
