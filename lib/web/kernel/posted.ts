// What the browser sends with an event. Only what the page's own controls could have sent gets through.
import { acceptSignal } from "../view/controls.js";
import { isSame } from "./data.js";
import { fieldsOf, type Screen } from "./screen.js";
import type { Turn } from "./turn.js";
import type { Form, Upload } from "./types.js";

export type Signals = Readonly<Record<string, unknown>>;

/** A form as it arrived. */
export interface Posted {
  readonly texts: ReadonlyMap<string, readonly string[]>;
  readonly files: readonly Upload[];
}

/** Copies the values of bound controls into the state, and gives what the browser has for each. */
export function acceptSignals(turn: Turn, screen: Screen, signals: Signals): Map<string, unknown> {
  const sent = new Map<string, unknown>();
  for (const [signal, binding] of screen.bindings) {
    if (!Object.hasOwn(signals, signal)) continue;
    const value = acceptSignal(binding, signals[signal]);
    sent.set(signal, value ?? signals[signal]);
    if (value !== undefined && !isSame(value, binding.value)) turn.change(binding.ref, () => value);
  }
  return sent;
}

export function acceptForm(screen: Screen, { texts, files }: Posted = { texts: new Map(), files: [] }): Form {
  const takesFiles = fieldsOf(screen);
  const lists = [...texts]
    .filter(([name]) => takesFiles.get(name) === false)
    .map(([name, list]) => [name, list.map((text) => text.replaceAll("\r\n", "\n"))] as const);
  return {
    fields: Object.fromEntries(lists.map(([name, list]) => [name, list.at(-1)])),
    lists: Object.fromEntries(lists),
    files: files.filter(({ field }) => takesFiles.get(field) === true),
  };
}
