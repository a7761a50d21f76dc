// The names that hold for the life of the process: built-ins, the runtime's own values, and modules' constants.
import { Dynamic } from "../../control/dynamic.js";
import { PromptTag } from "../../control/prompts.js";
import { REASSIGNED_PREFIX } from "../../format.js";
import { originOf } from "../../machine/origin.js";
import { type Unit, units } from "../../machine/units.js";
import { moduleOf } from "../code/modules.js";
import { isContinuation } from "../kinds/functions.js";
import { cached } from "../records.js";
import { gettersOf, HOST_GLOBALS, isEvaluator, type Path, readBinding, readMember, runtimeValues } from "./paths.js";

const GLOBALS = (
  "globalThis Object Function Array String Number Boolean Symbol BigInt Math JSON Reflect Intl Date RegExp Map Set " +
  "WeakMap WeakSet Promise ArrayBuffer DataView Error EvalError RangeError ReferenceError SyntaxError TypeError " +
  "URIError AggregateError console URL"
).split(" ");

/** An object with more keys than this is taken for a table of data, not for a service with members. */
const MOST_MEMBERS = 256;

type Util = { types: { isProxy(value: unknown): boolean } };
const host = globalThis as { process?: { getBuiltinModule?(name: "util"): Util } };

/** The language cannot tell a proxy from its target, but some hosts can. */
export const isProxy = host.process?.getBuiltinModule?.("util").types.isProxy ?? ((): boolean => false);

export const hasIdentity = (value: unknown): boolean => Object(value) === value || typeof value === "symbol";

export function ownMembers(holder: unknown): [key: string, value: unknown][] {
  const isList = (Array.isArray(holder) && holder !== Array.prototype) || ArrayBuffer.isView(holder);
  if (Object(holder) !== holder || isList || isProxy(holder)) return [];
  const keys = Object.getOwnPropertyNames(holder);
  return keys.length > MOST_MEMBERS ? [] : keys.map((key) => [key, readMember(holder, key)]);
}

/** The members of `holder`, and those of its `prototype`. */
function membersOf(holder: unknown, path: Path): [Path, unknown][] {
  const under = (base: unknown, start: Path): [Path, unknown][] =>
    ownMembers(base).map(([key, value]) => [[...start, key], value]);
  return [
    ...under(holder, path),
    ...(typeof holder === "function" ? under(readMember(holder, "prototype"), [...path, "prototype"]) : []),
  ];
}

let builtIns: Map<unknown, Path> | undefined;

function listBuiltIns(): Map<unknown, Path> {
  const globals = [...GLOBALS, ...HOST_GLOBALS].map((name): [Path, unknown] => [
    ["global", name],
    readMember(globalThis, name),
  ]);
  const named: [Path, unknown][] = [
    ...Array.from(runtimeValues(), ([name, value]): [Path, unknown] => [["runtime", name], value]),
    ...globals,
    ...globals.slice(1).flatMap(([path, value]) => membersOf(value, path)),
  ];
  const paths = new Map<unknown, Path>();
  for (const [path, value] of named)
    if (hasIdentity(value) && !isEvaluator(value) && !paths.has(value)) paths.set(value, path);
  return paths;
}

export function builtInPath(value: unknown): Path | undefined {
  return (builtIns ??= listBuiltIns()).get(value);
}

/** Whether a copy of this value would be of no use, because what matters is which one it is. */
export function isToken(value: unknown): boolean {
  if (typeof value === "function") return !isContinuation(value);
  return typeof value === "symbol" || value instanceof Dynamic || value instanceof PromptTag;
}

/** The names that a binding gives: its own, and those of the members that a snapshot could otherwise copy. */
export function namesFrom(value: unknown, path: Path): [Path, unknown][] {
  if (!hasIdentity(value) || isContinuation(value) || isEvaluator(value)) return [];
  // What a frozen constant holds is as constant as it is.
  const isEnum = typeof value === "object" && Object.isFrozen(value);
  const isCopiable = (member: unknown): boolean =>
    isToken(member) && (typeof member !== "function" || Boolean(originOf(member)?.[1]));
  return [
    [path, value],
    ...membersOf(value, path).filter(
      ([, member]) => isCopiable(member) || (isEnum && typeof member === "object" && member !== null),
    ),
  ];
}

export interface Constant {
  readonly unit: Unit;
  readonly path: Path;
}

/** What a constant's path leads to now. */
export function readConstant({ unit, path }: Constant): unknown {
  let value = readBinding(unit, path[2]!);
  for (let i = 3; i < path.length; i++) value = readMember(value, path[i]!);
  return value;
}

const constants = new Map<unknown, Constant[]>();
let unitsSeen = 0;
/** The constants that had no value when they were last read. */
let pending: [Unit, string][] = [];

/** The names of modules' constants, by value, in the order that the modules loaded. */
export function currentConstants(): ReadonlyMap<unknown, Constant[]> {
  for (; unitsSeen < units.length; unitsSeen++) {
    const unit = units[unitsSeen]!;
    for (const name of Object.keys(gettersOf(unit)))
      if (!name.startsWith(REASSIGNED_PREFIX)) pending.push([unit, name]);
  }
  if (pending.length === 0) return constants;
  pending = pending.filter(([unit, name]) => {
    const bound = readBinding(unit, name);
    for (const [path, value] of namesFrom(bound, ["module", moduleOf(unit), name]))
      cached(constants, value, () => []).push({ unit, path });
    return bound === undefined;
  });
  return constants;
}
