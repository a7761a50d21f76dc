// The calls that may suspend, by the side of a waiting call that they are on. The functions that a call is known to run
// count as part of it, so a step is seen to move even if it moves into a helper.
import { type CallShape, digest, hashText, INDEXED } from "../../format.js";
import type { CallPlace } from "../options.js";
import { cached } from "../records.js";
import type { Definition } from "./definitions.js";
import { digitsOf, splitDigits } from "./likeness.js";
import { moduleOf } from "./modules.js";
import { itemsAt, resolveTarget } from "./targets.js";

/** A side has a name for this many items of data, and one more for all the rest. */
const MOST_ITEMS = 64;

/** The side of the lists that a loop around the waiting call counts through. */
const COUNTED = "n";
/** This ends the side of a name for many items. */
const REST = "+";

const nameFor = (text: string): string => digitsOf(digest(hashText(text)));

/** Whether the call with this label has a string for its first argument. */
export const hasName = (label: string): boolean => /^[^(]*\("/.test(label);

/** What a call may run. */
interface Reach {
  /** By their names. */
  readonly calls: Map<string, CallPlace>;
  /** The items of constant data that may give steps their names. Each goes by the name that such a step would have. */
  readonly items: Map<string, CallPlace>;
  readonly functions: Set<Definition>;
}

const placeIn = ({ unit, path }: Definition, call: string, line: number): CallPlace => ({
  module: moduleOf(unit),
  function: path,
  call,
  line,
});

function reachOf(owner: Definition, calls: readonly CallShape[]): Reach {
  const reach: Reach = { calls: new Map(), items: new Map(), functions: new Set() };
  const suspending = new Map<Definition, boolean>();

  function enter(found: Definition | boolean): boolean {
    if (typeof found === "boolean") return found;
    if (!suspending.has(found)) {
      reach.functions.add(found);
      suspending.set(found, false).set(found, found.calls.filter((call) => add(found, call, false)).length > 0);
    }
    return suspending.get(found)!;
  }

  /** Gives whether the call may suspend. One whose callee is unknown counts only where it is the function's own. */
  function add(inside: Definition, [call, line, , name, , , , callee, given]: CallShape, isOwn: boolean): boolean {
    const targets = given.flatMap((target) => resolveTarget(inside, target)).filter((found) => found !== true);
    const passesOn = targets.filter(enter).length > 0;
    const suspends = name !== 0 && (callee === 0 || resolveTarget(inside, callee).filter(enter).length > 0);
    if (suspends && (callee !== 0 || isOwn)) reach.calls.set(digitsOf(name), placeIn(inside, call, line));
    for (const item of suspends || passesOn ? given.flatMap((target) => itemsAt(inside, target)) : []) {
      const text = JSON.stringify(item.name);
      if (item.name !== "") reach.items.set(nameFor(`step(${text})`), placeIn(inside, `the item ${text}`, line));
      item.functions.forEach(enter);
    }
    return suspends || passesOn;
  }

  for (const call of calls) add(owner, call, true);
  return reach;
}

/** Whether a function may be called again by what it calls. */
export function mayRecur(definition: Definition): boolean {
  const { functions, calls } = reachOf(definition, definition.calls);
  return functions.has(definition) || [...calls.values()].some(({ call }) => /\.body\(/.test(call));
}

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
  for (const [index, [label, line, identity, , place, , , , [list]]] of definition.calls.entries()) {
    const side = sideOf(definition, index, waiting);
    for (const [name, where] of all[index]!.calls)
      if (side !== "i" || name !== digitsOf(waiting[3])) add(side, name, where);
    for (const [name, where] of all[index]!.items) cached(items, side, () => new Map()).set(name, where);
    const isCounted = label === "" && identity === INDEXED && place.every((part, i) => part === waiting[4][i]);
    const counted = isCounted ? itemsAt(definition, list!).map(({ name }) => name) : [];
    if (counted.length > 0) add(COUNTED, nameFor(counted.join("\n")), placeIn(definition, "a list", line));
  }
  for (const [side, ofSide] of items) {
    const [first, rest] = [[...ofSide].slice(0, MOST_ITEMS), [...ofSide].slice(MOST_ITEMS)];
    for (const [name, where] of first) add(side, name, where);
    if (rest.length > 0) add(side + REST, nameFor(rest.map(([name]) => name).join()), rest[0]![1]);
  }
  return { names, places, text: Array.from(names, ([side, list]) => `${side}:${list.join("")}`).join(" ") };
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

/** How the sides have changed since they had this text: a call that has moved, and the new ones that are already passed. */
export function compareSides(saved: string, now: Sides): { moved: string | undefined; skipped: CallPlace[] } {
  if (saved === now.text) return { moved: undefined, skipped: [] };
  const then = namesIn(saved);
  const [gone, come] = [surplus(then, now.names), surplus(now.names, then)];
  const placeOf = (side: string, name: string): CallPlace => now.places.get(`${side} ${name}`)!;
  const counted = gone.some(([side]) => side === COUNTED) && come.find(([side]) => side === COUNTED);
  if (counted)
    return {
      moved: `the list that its loop counts through, on line ${placeOf(...counted).line}, has changed`,
      skipped: [],
    };
  const isUnclear = gone.some(([from]) =>
    come.some(([to]) => (from + to).includes(REST) && from.replace(REST, "") !== to.replace(REST, "")),
  );
  if (isUnclear)
    return {
      moved: `a list of more than ${MOST_ITEMS} items has changed, and so have the steps on another side of it`,
      skipped: [],
    };
  const moves = come.flatMap(([to, name]) => {
    const [from] = gone.find(([, other]) => other === name) ?? [];
    const { call, line } = placeOf(to, name);
    return from === undefined ? [] : `${call}, on line ${line}, ${describeMove(from, to)}`;
  });
  const skipped = come.flatMap(([side, name]) => (side[0] === "b" && !side.endsWith(REST) ? placeOf(side, name) : []));
  // What a wrapper calls moves with it, and says less than the call that gives the wrapper a name.
  return { moved: moves.find(hasName) ?? moves.at(-1), skipped };
}
