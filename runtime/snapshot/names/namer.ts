// Finds the paths for one snapshot.
import { classesByName, hasPrivateState } from "../../classes.js";
import { LOCAL_UNIT, REASSIGNED_PREFIX } from "../../format.js";
import { type Unit, units } from "../../machine/units.js";
import { moduleOf } from "../code/modules.js";
import {
  builtInPath,
  currentConstants,
  hasIdentity,
  isProxy,
  isToken,
  namesFrom,
  ownMembers,
  readConstant,
} from "./catalog.js";
import {
  gettersOf,
  type Given,
  isEvaluator,
  OUTER_PREFIX,
  type Path,
  readBinding,
  readMember,
  resolve,
  unitOfFunction,
} from "./paths.js";

/** How many members deep a search goes: `stripe.charges.create` is two. */
const SEARCH_DEPTH = 3;

/** What earlier searches found. A path is checked before it is used again. */
const found = new WeakMap<object, Path>();

const bindingNames = (unit: Unit): string[] =>
  Object.keys(gettersOf(unit)).map((key) => key.replace(REASSIGNED_PREFIX, ""));

export class Namer {
  readonly given: Given;
  readonly #copyData: boolean;
  readonly #constants = currentConstants();
  /** The given values, and the constants around the local units that have a name. */
  #local: Map<unknown, Path> | undefined;
  #anchors: Map<Unit, Path> | undefined;

  constructor(given: Given | undefined, copyData: boolean) {
    this.given = given ?? {};
    this.#copyData = copyData;
    if (given) for (const [name, value] of Object.entries(given)) this.#add(value, ["given", name]);
  }

  /** The name that `value` goes by even if it could be copied. `unit` is the code that holds it. */
  pathOf(value: unknown, unit: Unit | undefined, isRoot: boolean): Path | undefined {
    const builtIn = builtInPath(value);
    if (builtIn !== undefined) return builtIn;
    const local = this.#local?.get(value);
    if (local?.[0] === "given" && local.length === 2) return local;
    if ((isRoot || this.#copyData) && !isToken(value)) return undefined;
    let first: Path | undefined;
    for (const constant of this.#constants.get(value) ?? []) {
      if (readConstant(constant) !== value) continue;
      // The module that holds it is sure to be loaded wherever the snapshot is read.
      if (constant.unit.file === unit?.file) return constant.path;
      first ??= constant.path;
    }
    return first ?? local;
  }

  /** Any name at all for a value that cannot be copied. */
  search(value: unknown, unit: Unit | undefined): Path | undefined {
    if (isEvaluator(value)) return undefined;
    const direct = this.pathOf(value, unit, false) ?? this.#constants.get(value)?.[0]?.path;
    // Data or a promise that some variable happens to hold now is not the same thing after a restart.
    if (direct !== undefined || (typeof value === "object" && isData(value))) return direct;
    return this.#find(
      value as object,
      (candidate) => candidate === value,
      unit,
      value instanceof Promise ? 0 : SEARCH_DEPTH,
    );
  }

  /** The path to a function of a local unit, which tells this evaluation of its code from any other. */
  anchorOf(unit: Unit): Path | undefined {
    if (this.#anchors?.has(unit)) return this.#anchors.get(unit);
    const path = this.#find(unit, (candidate) => unitOfFunction(candidate) === unit, unit, SEARCH_DEPTH);
    if (path !== undefined) this.#add(resolve(path, this.given), path);
    return path;
  }

  #add(bound: unknown, start: Path): void {
    this.#local ??= new Map();
    this.#anchors ??= new Map();
    for (const [path, value] of namesFrom(bound, start)) {
      if (this.#local.has(value)) continue;
      this.#local.set(value, path);
      const unit = unitOfFunction(value);
      if (unit?.kind !== LOCAL_UNIT || this.#anchors.has(unit)) continue;
      this.#anchors.set(unit, path);
      for (const name of Object.keys(gettersOf(unit))) {
        if (!name.startsWith(REASSIGNED_PREFIX)) this.#add(readBinding(unit, name), [...path, OUTER_PREFIX + name]);
      }
    }
  }

  #roots(near: Unit | undefined): [Path, unknown][] {
    const nearFirst = [...units.filter(({ file }) => file === near?.file), ...units];
    return [
      ...Object.entries(this.given).map(([name, value]): [Path, unknown] => [["given", name], value]),
      ...nearFirst.flatMap((unit) =>
        bindingNames(unit).map((name): [Path, unknown] => [["module", moduleOf(unit), name], readBinding(unit, name)]),
      ),
      ...Array.from(classesByName, ([name, { type }]): [Path, unknown] => [["class", name], type]),
      ...ownMembers(globalThis).map(([name, value]): [Path, unknown] => [["global", name], value]),
    ];
  }

  /** A breadth-first search from every root, for the shortest path. */
  #find(key: object, isWanted: (value: unknown) => boolean, near: Unit | undefined, depth: number): Path | undefined {
    const known = found.get(key);
    if (known !== undefined && isWanted(resolve(known, this.given))) return known;
    const seen = new Set<unknown>();
    for (let level = this.#roots(near); ; depth--) {
      const hit = level.find(([, value]) => isWanted(value))?.[0];
      if (hit !== undefined) found.set(key, hit);
      if (hit !== undefined || depth === 0) return hit;
      level = level.flatMap(([path, value]) => {
        if (!hasIdentity(value) || seen.has(value)) return [];
        seen.add(value);
        return stepsFrom(value).map(([step, member]): [Path, unknown] => [[...path, step], member]);
      });
    }
  }
}

/** Whether an instance has fields, and nothing in them that is not plain data. A resource has functions or hidden state. */
function isData(value: unknown, depth = 0): boolean {
  if (Object(value) !== value || depth > SEARCH_DEPTH) return true;
  if (typeof value === "function" || isProxy(value)) return false;
  if (depth > 0 && (value instanceof Date || value instanceof Map || value instanceof Set)) return true;
  const type = readMember(value, "constructor");
  const fields = Reflect.ownKeys(value as object).slice(0, 100);
  const isContainer = depth > 0 && (type === Object || type === Array);
  if (!isContainer && (fields.length === 0 || hasPrivateState(type))) return false;
  return fields.every((key) => typeof key === "string" && isData(readMember(value, key), depth + 1));
}

/** A value's public members, its inherited methods, and the variables around a marked function. */
function stepsFrom(value: unknown): [string, unknown][] {
  const steps = ownMembers(value).filter(([key]) => !/^[_^]/.test(key));
  for (
    let holder = Object.getPrototypeOf(value);
    holder !== null && holder !== Object.prototype && holder !== Function.prototype;
    holder = Object.getPrototypeOf(holder)
  ) {
    steps.push(
      ...ownMembers(holder).filter(
        ([key, member]) => typeof member === "function" && readMember(value, key) === member,
      ),
    );
  }
  const unit = unitOfFunction(value);
  if (unit?.kind === LOCAL_UNIT)
    for (const name of bindingNames(unit)) steps.push([OUTER_PREFIX + name, readBinding(unit, name)]);
  return steps;
}
