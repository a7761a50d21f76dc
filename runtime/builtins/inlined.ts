// What an array method needs once the optimiser has made it a loop in its caller: see `plugin/passes/optimise/inline.ts`.
import type { InlinedMethod } from "../format.js";
import { originOf } from "../machine/origin.js";
import { overflows, saveSlots } from "../machine/slots.js";
import type { Code } from "../machine/state.js";
import { isLiveAt, rowsOf, unitOf } from "../machine/units.js";
import type { Tail } from "../machine/unwind.js";
import { isArray, min } from "../support/originals.js";
import { some } from "./arrays.js";
import { type Destination, destination, lengthOf, speciesFor } from "./buffers.js";

/** Where the result of a method goes, given its list's `constructor`. It is null for a plain array. */
export function unlessArray(type: unknown, length: number): Destination | null {
  const species = speciesFor(type);
  return species === Array && length < 2 ** 32 ? null : destination(species, length);
}

/** Where a `reduce` with no initial value starts. */
export function firstIndex(list: unknown[], length: number): number {
  for (let i = 0; i < length; i++) if (i in list) return i;
  throw new TypeError("Reduce of empty array with no initial value");
}

export function flattenInto(kept: unknown[], value: unknown): void {
  if (!isArray(value)) return void (kept[kept.length] = value);
  for (let i = 0, length = lengthOf(value); i < length; i++) if (i in value) kept[kept.length] = value[i];
}

type Saver = (tail: Tail, variables: Record<string, unknown>) => Tail;

const savers = new Map<string, Saver>();

/** Adds a frame of the function of `arrays.ts` with this name, which waits at its one call. */
function saveFrame(tail: Tail, name: string, variables: Record<string, unknown>): Tail {
  if (!savers.has(name)) savers.set(name, saverFor(name));
  return savers.get(name)!(tail, variables);
}

function saverFor(name: string): Saver {
  const unit = unitOf(originOf(some)![1])!;
  const index = rowsOf(unit).findIndex(([, label]) => label === name);
  const [, , , , sites, variables] = rowsOf(unit)[index]!;
  const site = 1 + sites.findIndex(([callee]) => /^(visit|test|combine|reaches)$/.test(callee));
  const live = variables.filter((variable) => isLiveAt(site, variable));
  const [resume, hasArray] = [unit.helpers[2 * index + 1] as Code, overflows(variables)];
  return (tail, values) => {
    const slots: unknown[] = [];
    for (const [label, slot] of live) slots[slot] = values[label];
    return saveSlots(tail, resume, 2 * site, slots, hasArray);
  };
}

/** The callback is being captured at item `i`. This adds the frames that the method's twin would have there. */
// prettier-ignore
export function leaveLoop(tail: Tail, method: InlinedMethod, list: unknown, visit: unknown, length: number, i: number, item: unknown, given?: Destination | null, buffer?: unknown[]): Tail {
  if (tail.next === null) return tail;
  switch (method) {
    case "forEach":
      return saveFrame(tail, method, { list, visit, length, i });
    case "some":
      return saveFrame(tail, "reaches", { list, test: visit, wanted: true, length, i });
    case "every":
      return saveFrame(saveFrame(tail, "reaches", { list, test: visit, wanted: false, length, i }), method, {});
    case "find":
    case "findIndex":
      return saveFrame(tail, "search", { list, test: visit, step: 1, wantsIndex: method !== "find", length, i, item });
    case "reduce":
      return saveFrame(tail, "fold", { list, combine: visit, step: 1, length, i, started: true });
    default: {
      // The twin's buffer ends at its last item.
      let count = min(buffer!.length, method === "map" ? i : Infinity);
      while (count > 0 && !(count - 1 in buffer!)) count--;
      buffer!.length = count;
      const to = given ?? destination(Array, method === "map" ? length : 0);
      return saveFrame(tail, method, { list, visit, test: visit, length, i, item, to, buffer, count });
    }
  }
}
