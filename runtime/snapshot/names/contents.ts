// What a module's lists, and the objects that a factory was given, held before the program set to work. Those things
// are there again after a restart, so they go by name. What a run puts there later is not, and is copied.
import { LOCAL_UNIT } from "../../format.js";
import { originOf } from "../../machine/origin.js";
import { rowOf, type Unit, units, watcher } from "../../machine/units.js";
import { cached } from "../records.js";
import { bindingsOf, unitOfFunction, valueOf } from "./bindings.js";
import { marksOf } from "./marks.js";
import { isProxy, ownMembers } from "./members.js";

/** In a path, a key that starts with this is one of those first contents. */
export const CONTENT_PREFIX = "[";

const [DEPTH, MOST_ENTRIES, MOST_OBJECTS] = [4, 4096, 2048];

/** A native function that runs more often than this is no factory, and looking at its variables would slow it. */
const MOST_EVALUATIONS = 64;

const NONE: ReadonlyMap<string, unknown> = new Map();
const contents = new WeakMap<object, ReadonlyMap<string, unknown>>();

/** A compiled closure is stored as its code, so that it follows edits. */
const needsName = (value: unknown): boolean => Object(value) === value && originOf(value) === undefined;

function membersOf(holder: object): [string, unknown][] {
  if (isProxy(holder)) return [];
  if (Array.isArray(holder)) return holder.length <= MOST_ENTRIES && holder.some(needsName) ? marksOf(holder) : [];
  if (!(holder instanceof Map)) return ownMembers(holder).filter(([key]) => !key.startsWith("_"));
  const entries: [unknown, unknown][] = holder.size <= MOST_ENTRIES ? [...Map.prototype.entries.call(holder)] : [];
  return entries.flatMap(([key, item]) => (typeof key === "string" ? [[key, item]] : []));
}

/** What `holder` had in it when it was first seen, by the keys that paths have for them. */
export function contentsOf(holder: unknown): ReadonlyMap<string, unknown> {
  if (typeof holder !== "object" || holder === null) return NONE;
  return cached(contents, holder, () => {
    try {
      const members = membersOf(holder).filter(([, member]) => needsName(member));
      return members.length === 0 ? NONE : new Map(members.map(([key, member]) => [CONTENT_PREFIX + key, member]));
    } catch {
      // Something only poses as a map or a date. A program that never saves it must not fail for that.
      return NONE;
    }
  });
}

/** The same, but nothing for an object that it is too late to look at. */
export const knownContentsOf = (holder: object): ReadonlyMap<string, unknown> => contents.get(holder) ?? NONE;

export type Inside = ReadonlyMap<unknown, readonly string[]>;

const insides = new WeakMap<object, Inside>();

/** The keys that lead to each object in a factory's variable, if it was seen in time. */
export const insideOf = (root: unknown): Inside | undefined => insides.get(root as object);

function lookInside(root: unknown): void {
  if (typeof root !== "object" || root === null || insides.has(root)) return;
  const inside = new Map<unknown, readonly string[]>([[root, []]]);
  for (const [holder, keys] of inside) {
    if (keys.length === DEPTH || inside.size > MOST_OBJECTS) break;
    for (const [key, member] of contentsOf(holder))
      if (typeof member === "object" && !inside.has(member)) inside.set(member, [...keys, key]);
  }
  insides.set(root, inside);
}

/** The unchanging variables around a marked function: those of native code, and those that it captured. */
export function variablesAround(fn: unknown): [name: string, value: unknown][] {
  const unit = unitOfFunction(fn);
  if (unit === undefined) return [];
  const [, factory, ...values] = originOf(fn)!;
  const labels = factory && values.length > 0 ? rowOf(factory as object)![3] : [];
  const variables = labels.flatMap((label, i): [string, unknown][] =>
    /^[*(]|^home$/.test(label) ? [] : [[label, values[i]]],
  );
  if (unit.kind === LOCAL_UNIT)
    for (const binding of bindingsOf(unit)) if (!binding.isReassigned) variables.push([binding.name, valueOf(binding)]);
  return variables;
}

const seenFunctions = new WeakSet<object>();

/** For a function that is about to run for the first time, as a flow's body is when its start is read. */
export function lookAround(fn: unknown): void {
  if (typeof fn !== "function" || seenFunctions.has(fn)) return;
  seenFunctions.add(fn);
  for (const [, value] of variablesAround(fn)) {
    lookInside(value);
    lookAround(value);
  }
}

/** Notes the entries of a module's lists. One that the module adds to or takes from is state, and has none. */
export function lookAtLists(unit: Unit): void {
  for (const binding of bindingsOf(unit)) {
    const list = binding.isReassigned ? undefined : valueOf(binding);
    if (isProxy(list) || !Array.isArray(list)) continue;
    if (binding.isChanging) contents.set(list, NONE);
    else contentsOf(list);
  }
}

const evaluations = new Map<unknown, { count: number }>();

function onUnit(unit: Unit): void {
  // A module has run by the next turn, or as far as its first `await`.
  if (unit.kind !== LOCAL_UNIT) void Promise.resolve(unit).then(lookAtLists);
  else if (cached(evaluations, unit.table, () => ({ count: 0 })).count++ < MOST_EVALUATIONS)
    for (const binding of bindingsOf(unit)) if (!binding.isReassigned) lookInside(valueOf(binding));
}

watcher.onUnit = onUnit;
units.forEach(onUnit);
