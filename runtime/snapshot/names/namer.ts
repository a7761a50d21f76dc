// Finds the paths for one snapshot.
import { classesByName, hasPrivateState } from "../../classes.js";
import { LOCAL_UNIT } from "../../format.js";
import { type Unit, units } from "../../machine/units.js";
import { moduleOf } from "../code/modules.js";
import { bindingsOf, unitOfFunction, valueOf } from "./bindings.js";
import { builtInPath, currentConstants, isToken, namesFrom, readConstant } from "./catalog.js";
import { type Inside, insideOf, knownContentsOf, lookAround, variablesAround } from "./contents.js";
import { hasIdentity, isProxy, ownMembers, readMember } from "./members.js";
import { type Given, isEvaluator, OUTER_PREFIX, type Path, resolve } from "./paths.js";

/** How many members deep a search goes: `stripe.charges.create` is two. */
const SEARCH_DEPTH = 3;

/** What earlier searches found. A path is checked before it is used again. */
const found = new WeakMap<object, Path>();

/** The classes that a search did not find, and how many units there were. Every failure of a step would search again. */
const missed = new WeakMap<object, number>();

interface Search {
  readonly near: Unit | undefined;
  readonly depth: number;
  /** Whether to leave out what may not be there after a restart: globals, and variables that are assigned. */
  readonly isStrict?: boolean;
}

export class Namer {
  readonly given: Given;
  readonly #copyData: boolean;
  readonly #constants = currentConstants();
  /** The given values, and the constants around the local units that have a name. */
  #local: Map<unknown, Path> | undefined;
  #anchors: Map<Unit, Path> | undefined;
  /** What is in those constants, with the path to each. */
  readonly #insides: [Path, Inside][] = [];

  constructor(given: Given | undefined, copyData: boolean) {
    this.given = given ?? {};
    this.#copyData = copyData;
    for (const [name, value] of given ? Object.entries(given) : []) {
      lookAround(value);
      this.#add(value, ["given", name]);
    }
  }

  /** The name that `value` goes by even if it could be copied. `unit` is the code that holds it. */
  pathOf(value: unknown, unit: Unit | undefined, isRoot: boolean): Path | undefined {
    const builtIn = builtInPath(value);
    if (builtIn !== undefined) return builtIn;
    const local = this.#local?.get(value);
    if (local?.[0] === "given" && local.length === 2) return local;
    if ((isRoot || this.#copyData) && !isToken(value)) return undefined;
    return this.constantPath(value, unit) ?? local ?? this.#pathInside(value);
  }

  /** The name that a module's constant gives to `value`. */
  constantPath(value: unknown, unit: Unit | undefined): Path | undefined {
    let first: Path | undefined;
    let last: Path | undefined;
    for (const constant of this.#constants.get(value) ?? []) {
      if (readConstant(constant) !== value) continue;
      if (constant.isOfBuild) last ??= constant.path;
      // The module that holds it is sure to be loaded wherever the snapshot is read.
      else if (constant.unit.file === unit?.file) return constant.path;
      else first ??= constant.path;
    }
    return first ?? last;
  }

  #pathInside(value: unknown): Path | undefined {
    for (const [start, inside] of this.#insides) {
      const keys = inside.get(value);
      if (keys !== undefined) return [...start, ...keys];
    }
    return undefined;
  }

  /** The name of an error's class, which may be a member of a namespace or of a client. */
  classPath(type: object, near: Unit | undefined, isWanted = (value: unknown) => value === type): Path | undefined {
    const direct = this.pathOf(type, near, false);
    if (direct !== undefined) return direct;
    if (missed.get(type) === units.length && !this.#anchors?.size) return undefined;
    const path = this.#find(type, isWanted, { near, depth: SEARCH_DEPTH, isStrict: true });
    if (path === undefined) missed.set(type, units.length);
    return path;
  }

  /** Any name at all for a value that cannot be copied. */
  search(value: unknown, unit: Unit | undefined): Path | undefined {
    if (isEvaluator(value)) return undefined;
    const direct = this.pathOf(value, unit, false) ?? this.#constants.get(value)?.[0]?.path;
    // Data or a promise that some variable happens to hold now is not the same thing after a restart.
    if (direct !== undefined || (typeof value === "object" && isData(value))) return direct;
    const depth = value instanceof Promise ? 0 : SEARCH_DEPTH;
    return this.#find(value as object, (candidate) => candidate === value, { near: unit, depth });
  }

  /** The path to a function of a local unit, which tells this evaluation of its code from any other. */
  anchorOf(unit: Unit): Path | undefined {
    if (this.#anchors?.has(unit)) return this.#anchors.get(unit);
    const path = this.#find(unit, (candidate) => unitOfFunction(candidate) === unit, {
      near: unit,
      depth: SEARCH_DEPTH,
    });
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
      if (unit === undefined) continue;
      if (unit.kind === LOCAL_UNIT && !this.#anchors.has(unit)) this.#anchors.set(unit, path);
      for (const [name, variable] of variablesAround(value)) {
        const outer = [...path, OUTER_PREFIX + name];
        const inside = insideOf(variable);
        if (inside !== undefined) this.#insides.push([outer, inside]);
        this.#add(variable, outer);
      }
    }
  }

  #roots({ near, isStrict }: Search): [Path, unknown][] {
    const nearFirst = [...units.filter(({ file }) => file === near?.file), ...units];
    return [
      ...Object.entries(this.given).map(([name, value]): [Path, unknown] => [["given", name], value]),
      ...nearFirst.flatMap((unit) =>
        bindingsOf(unit)
          .filter(({ isReassigned }) => !isStrict || !isReassigned)
          .map((binding): [Path, unknown] => [["module", moduleOf(unit), binding.name], valueOf(binding)]),
      ),
      ...Array.from(classesByName, ([name, { type }]): [Path, unknown] => [["class", name], type]),
      ...ownMembers(isStrict ? null : globalThis).map(([name, value]): [Path, unknown] => [["global", name], value]),
    ];
  }

  /** A breadth-first search from every root, for the shortest path. */
  #find(key: object, isWanted: (value: unknown) => boolean, search: Search): Path | undefined {
    const known = found.get(key);
    if (known !== undefined && isWanted(resolve(known, this.given))) return known;
    const seen = new Set<unknown>();
    for (let level = this.#roots(search), { depth } = search; ; depth--) {
      const hit = level.find(([, value]) => isWanted(value))?.[0];
      if (hit !== undefined) found.set(key, hit);
      if (hit !== undefined || depth === 0) return hit;
      level = level.flatMap(([path, value]) => {
        if (!hasIdentity(value) || seen.has(value) || isProxy(value)) return [];
        seen.add(value);
        // An error that something happens to hold now does not lead to its class after a restart.
        if (search.isStrict && value instanceof Error) return [];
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

/** A value's public members, its inherited ones, a list's entries, and the variables around a marked function. */
function stepsFrom(value: unknown): [string, unknown][] {
  if (Array.isArray(value) && value !== Array.prototype) return [...knownContentsOf(value)];
  const isPublic = ([key, member]: [string, unknown]): boolean => hasIdentity(member) && !/^[_^[]/.test(key);
  const steps = ownMembers(value, true).filter(isPublic);
  for (
    let holder = Object.getPrototypeOf(value);
    holder !== null && holder !== Object.prototype && holder !== Function.prototype;
    holder = Object.getPrototypeOf(holder)
  ) {
    steps.push(
      ...ownMembers(holder).filter(
        (step) => (typeof step[1] === "function" || isPublic(step)) && readMember(value, step[0]) === step[1],
      ),
    );
  }
  const unit = unitOfFunction(value);
  if (unit?.kind === LOCAL_UNIT)
    for (const binding of bindingsOf(unit)) steps.push([OUTER_PREFIX + binding.name, valueOf(binding)]);
  return steps;
}
