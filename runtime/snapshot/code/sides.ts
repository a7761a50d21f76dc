// The calls that may suspend, by the side of a waiting call that they are on.
import type { CallShape } from "../../format.js";
import type { CallPlace } from "../options.js";
import { cached, pairsOf } from "../records.js";
import type { Definition } from "./definitions.js";
import { digitsOf, nameFor, splitDigits } from "./likeness.js";
import { hasName, type Reach, reachOf } from "./reach.js";
import { type Placed, type Setting, settingsOf } from "./settings.js";

/** A side has a name for this many items of data, and one more for all the rest. */
const MOST_ITEMS = 64;
/** This ends the side of that one. */
const REST = "+";

/** In the text of the sides, this stands before the settings. */
const SETTINGS = "s";

/** `b` is before, `a` after, `i` inside, and `x` in another branch. The number of loops around both follows. */
function sideOf({ calls }: Definition, index: number, waiting: CallShape): string {
  if (calls[index] === waiting) return "i";
  const [here, there] = [waiting[4], calls[index]![4]];
  let [at, loops] = [0, 0];
  for (; at < here.length && here[at] === there[at] && here[at + 1] === there[at + 1]; at += 2)
    if (here[at + 1] === 0) loops++;
  const isApart = at < here.length && here[at] === there[at];
  return (isApart ? "x" : index < calls.indexOf(waiting) ? "b" : "a") + (loops || "");
}

export interface Sides {
  /** For each side, the names of its calls. */
  readonly names: Map<string, string[]>;
  /** Where a call with each side and name is, in the loaded code. */
  readonly places: Map<string, CallPlace>;
  /** The keys of those places that are not sure to be passed once they are before the waiting call. */
  readonly unsure: Set<string>;
  readonly settings: Map<string, Setting>;
  readonly text: string;
}

const reaches = new WeakMap<Definition, Reach[]>();
const known = new WeakMap<Definition, Map<CallShape, Sides>>();

export const sidesOf = (definition: Definition, waiting: CallShape): Sides =>
  cached(
    cached(known, definition, () => new Map()),
    waiting,
    () => findSides(definition, waiting),
  );

function findSides(definition: Definition, waiting: CallShape): Sides {
  const [names, places] = [new Map<string, string[]>(), new Map<string, CallPlace>()];
  function add(side: string, name: string, place: CallPlace): void {
    cached(names, side, () => []).push(name);
    places.set(`${side} ${name}`, place);
  }

  const items = new Map<string, Reach["items"]>();
  const all = cached(reaches, definition, () => definition.calls.map((call) => reachOf(definition, [call])));
  const placed = definition.calls.map((call, index): Placed => [call, sideOf(definition, index, waiting), all[index]!]);
  for (const [, side, reach] of placed) {
    for (const [name, where] of reach.calls) if (side !== "i" || name !== digitsOf(waiting[3])) add(side, name, where);
    for (const [name, where] of reach.items) cached(items, side, () => new Map()).set(name, where);
  }
  const unsure = new Set<string>();
  for (const [side, ofSide] of items) {
    const [first, rest] = [[...ofSide].slice(0, MOST_ITEMS), [...ofSide].slice(MOST_ITEMS)];
    for (const [name, [where, isIterated]] of first) {
      add(side, name, where);
      // Data may name no step, and a loop that is still going will come to a new item.
      if (!isIterated || side !== "b") unsure.add(`${side} ${name}`);
    }
    if (rest.length > 0) add(side + REST, nameFor(rest.map(([name]) => name).join()), rest[0]![1][0]);
  }
  const settings = settingsOf(definition, waiting, placed);
  const parts = Array.from(names, ([side, list]) => `${side}:${list.join("")}`);
  if (settings.size > 0)
    parts.push(`${SETTINGS}:${Array.from(settings, ([name, { value }]) => name + value).join("")}`);
  return { names, places, unsure, settings, text: parts.join(" ") };
}

function namesIn(text: string): Map<string, string[]> {
  return new Map(text.split(" ").map((part) => [part.split(":")[0]!, splitDigits(part.split(":")[1] ?? "")]));
}

/** The sides and names that `more` has more of than `fewer`. */
function surplus(more: Map<string, string[]>, fewer: Map<string, string[]>): [side: string, name: string][] {
  return [...more].flatMap(([side, names]) => {
    const left = new Map<string, number>();
    for (const name of fewer.get(side) ?? []) left.set(name, (left.get(name) ?? 0) + 1);
    return names.flatMap((name): [string, string][] =>
      left.set(name, (left.get(name) ?? 0) - 1).get(name)! < 0 ? [[side, name]] : [],
    );
  });
}

const SIDE_NAMES: Record<string, string> = { b: "before", a: "after", i: "inside", x: "in another branch than" };

function describeMove(from: string, to: string): string {
  if (from[0] !== to[0]) return `was ${SIDE_NAMES[from[0]!]} it and is now ${SIDE_NAMES[to[0]!]} it`;
  return `has moved ${Number(from.slice(1)) < Number(to.slice(1)) ? "into" : "out of"} a loop around it`;
}

const TWICE_OR_NEVER = ". If it goes on, a step may be taken twice, or never";

/** How the sides have changed since they had this text: why that does not fit, and the new calls that are already passed. */
export function compareSides(saved: string, now: Sides): { moved: string | undefined; skipped: CallPlace[] } {
  if (saved === now.text) return { moved: undefined, skipped: [] };
  const then = namesIn(saved);
  const complaints = pairsOf(then.get(SETTINGS) ?? []).flatMap(([name, value]) => {
    const setting = now.settings.get(name as string);
    return setting?.value === value ? [] : (setting?.complaint ?? []);
  });
  then.delete(SETTINGS);

  const [gone, come] = [surplus(then, now.names), surplus(now.names, then)];
  const placeOf = (side: string, name: string): CallPlace => now.places.get(`${side} ${name}`)!;
  const moves = come.flatMap(([to, name]) => {
    const [from] = gone.find(([, other]) => other === name) ?? [];
    const { call, line } = placeOf(to, name);
    return from === undefined ? [] : `${call}, on line ${line}, ${describeMove(from, to)}`;
  });
  const mayHideMove = (from: string, to: string): boolean =>
    (from + to).includes(REST) && from.replace(REST, "") !== to.replace(REST, "");
  // One list that is on several sides changes on them all.
  const alone = (changes: typeof gone): string[] =>
    changes.flatMap(([side, name]) => (changes.filter(([, other]) => other === name).length === 1 ? side : []));
  if (alone(gone).some((from) => alone(come).some((to) => mayHideMove(from, to))))
    complaints.push(`a list of more than ${MOST_ITEMS} items has changed, and so have the steps on another side of it`);

  const isPassed = (side: string, name: string): boolean => /^b\d*$/.test(side) && !now.unsure.has(`${side} ${name}`);
  const skipped = come.flatMap(([side, name]) => (isPassed(side, name) ? placeOf(side, name) : []));
  // What a wrapper calls moves with it, and says less than the call that gives the wrapper a name.
  const cause = moves.find(hasName) ?? moves.at(-1) ?? complaints[0];
  return { moved: cause && cause + TWICE_OR_NEVER, skipped };
}
