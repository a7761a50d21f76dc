// The state of a match: one slot for each variable. A memory variable's slot is a list, newest first, that never
// changes, so copying the array is all that it takes to keep a state.
import { registerClass, SegnoError } from "segno";
import { equal } from "../logic/equality.js";
import type { Bindings } from "./syntax/embedded.js";
import type { Variable } from "./syntax/nodes.js";

export type Slots = unknown[];

/** Says whether `value` fits, and binds in `slots`. If it does not fit, `slots` may hold anything. */
export type Test = (value: unknown, slots: Slots) => boolean;

export const UNBOUND = Symbol("unbound");

type Memory = { readonly item: unknown; readonly earlier: Memory } | null;

function itemsOf(memory: Memory): unknown[] {
  const items = [];
  for (let link = memory; link !== null; link = link.earlier) items.push(link.item);
  return items.reverse();
}

export function setOwn(object: object, key: PropertyKey, value: unknown): void {
  if (key !== "__proto__") (object as Record<PropertyKey, unknown>)[key] = value;
  else Object.defineProperty(object, key, { value, writable: true, enumerable: true, configurable: true });
}

export class Layout {
  private readonly variables: readonly Variable[];
  private readonly positions: ReadonlyMap<string, number>;
  /** The slots before a match. */
  readonly initial: Readonly<Slots>;

  constructor(variables: readonly Variable[]) {
    this.variables = variables;
    this.positions = new Map(variables.map(({ name }, at) => [name, at]));
    this.initial = variables.map(({ tag }) => (tag === "memory" ? null : UNBOUND));
  }

  slotOf({ name }: Variable): number {
    return this.positions.get(name)!;
  }

  binder(variable: Variable): Test {
    const at = this.slotOf(variable);
    if (variable.tag === "latest") return (value, slots) => ((slots[at] = value), true);
    if (variable.tag === "memory") return (item, slots) => ((slots[at] = { item, earlier: slots[at] }), true);
    return (value, slots) => (slots[at] === UNBOUND ? ((slots[at] = value), true) : equal(slots[at], value));
  }

  bindings(slots: Readonly<Slots>): Bindings {
    const bindings = {};
    for (let at = 0; at < slots.length; at++) {
      const { tag, name } = this.variables[at]!;
      if (slots[at] !== UNBOUND) setOwn(bindings, name, tag === "memory" ? itemsOf(slots[at] as Memory) : slots[at]);
    }
    return bindings;
  }
}

function refuseToSave(): never {
  throw new SegnoError(
    "SEGNO_UNSTORABLE",
    "Cannot save a match that is under way: chooseMatch has choices left, or a function in a pattern is suspended. " +
      "Choose with amb([...search(value, pattern)]), and suspend after the match, or in a clause's function.",
  );
}

// Every match that is under way holds its layout, and a snapshot meets that before the closures that it cannot explain.
registerClass(Layout, "segno.match.Layout", { save: refuseToSave, load: refuseToSave });

export function restore(slots: Slots, saved: Readonly<Slots>): void {
  for (let at = 0; at < saved.length; at++) slots[at] = saved[at];
}
