// The names that hold for the life of the process: built-ins, the runtime's own values, and modules' constants.
import { Dynamic } from "../../control/dynamic.js";
import { PromptTag } from "../../control/prompts.js";
import { originOf } from "../../machine/origin.js";
import { type Unit, units } from "../../machine/units.js";
import { moduleOf } from "../code/modules.js";
import { isContinuation } from "../kinds/functions.js";
import { cached } from "../records.js";
import { type Binding, bindingsOf, localIn, valueOf } from "./bindings.js";
import { contentsOf, lookAtLists } from "./contents.js";
import { hasIdentity, HOST_GLOBALS, isProxy, ownMembers, readMember } from "./members.js";
import { isEvaluator, type Path, readStep, runtimeValues } from "./paths.js";

export { isProxy };

const GLOBALS = (
  "globalThis Object Function Array String Number Boolean Symbol BigInt Math JSON Reflect Intl Date RegExp Map Set " +
  "WeakMap WeakSet Promise ArrayBuffer DataView Error EvalError RangeError ReferenceError SyntaxError TypeError " +
  "URIError AggregateError console URL URLSearchParams"
).split(" ");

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
  readonly binding: Binding;
  readonly path: Path;
  /** Whether another build of the module may lack this name, as an ES module lacks the `db_1` of its CommonJS form. */
  readonly isOfBuild: boolean;
}

/** What a constant's path leads to now. */
export function readConstant({ binding, path }: Constant): unknown {
  let value = valueOf(binding);
  for (let i = 3; i < path.length; i++) value = readStep(value, path[i]!);
  return value;
}

/** What a module calls a value, which unlike a function's `name` is the same in every build. */
export function constantNameOf(value: unknown): string | undefined {
  const path = currentConstants().get(value)?.[0]?.path;
  return path?.length === 3 ? localIn(path[2]!).replace(/^.*\./, "") : undefined;
}

function entriesOf(list: unknown, path: Path): [Path, unknown][] {
  if (isProxy(list) || !Array.isArray(list)) return [];
  const keys = new Map<unknown, string>();
  for (const [key, entry] of contentsOf(list)) if (!keys.has(entry) && !isEvaluator(entry)) keys.set(entry, key);
  return Array.from(keys, ([entry, key]) => [[...path, key], entry]);
}

const constants = new Map<unknown, Constant[]>();
let unitsSeen = 0;
/** The constants that had no value when they were last read. */
let pending: [Unit, Binding][] = [];

/** The names of modules' constants, by value. The shortest come first, and then in the order that the modules loaded. */
export function currentConstants(): ReadonlyMap<unknown, Constant[]> {
  for (; unitsSeen < units.length; unitsSeen++) {
    const unit = units[unitsSeen]!;
    lookAtLists(unit);
    for (const binding of bindingsOf(unit)) if (!binding.isReassigned) pending.push([unit, binding]);
  }
  if (pending.length === 0) return constants;
  pending = pending.filter(([unit, binding]) => {
    const bound = valueOf(binding);
    if (bound === undefined) return true;
    const start = ["module", moduleOf(unit), binding.name];
    const named = [...namesFrom(bound, start), ...(binding.isChanging ? [] : entriesOf(bound, start))];
    for (const [path, value] of named) {
      const isOfBuild = path.length > 3 && /_\d+$/.test(binding.local);
      const names = cached(constants, value, () => []);
      const longer = names.findIndex((other) => other.path.length > path.length);
      names.splice(longer < 0 ? names.length : longer, 0, { unit, binding, path, isOfBuild });
    }
    return false;
  });
  return constants;
}
