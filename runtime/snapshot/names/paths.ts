// A path names a value that is never copied. It is a root, then the keys of members:
//
//   global NAME · runtime NAME · class NAME · given NAME · module MODULE NAME
//
// A key that starts with `^` goes from a marked function to a variable of the native code around it.
import { classesByName } from "../../classes.js";
import { DEFAULT_TAG } from "../../control/prompts.js";
import { REASSIGNED_PREFIX } from "../../format.js";
import * as runtime from "../../index.js";
import { originOf, primitives } from "../../machine/origin.js";
import { type Unit, unitOf } from "../../machine/units.js";
import { unitsOf } from "../code/modules.js";
import { mismatch, text } from "../errors.js";
import { cached, kind } from "../records.js";

export type Path = readonly string[];
export type Given = Readonly<Record<string, unknown>>;

export const OUTER_PREFIX = "^";

/** Globals that a host may define by a getter. No other getter is ever run. */
export const HOST_GLOBALS =
  "process Buffer crypto performance fetch structuredClone atob btoa TextEncoder TextDecoder".split(" ");

/** What would turn a snapshot's text into code. */
const EVALUATORS = new Set<unknown>([
  Reflect.get(globalThis, "eval"),
  ...[() => {}, async () => {}, function* () {}, async function* () {}].map(({ constructor }) => constructor),
]);

export const runtimeValues = (): Map<string, object> => new Map([...primitives, ["defaultTag", DEFAULT_TAG]]);

/** The unit that holds a function's code. A declaration's origin has a helper in place of captured values. */
export function unitOfFunction(value: unknown): Unit | undefined {
  const origin = originOf(value);
  return origin && unitOf(origin[1] === 0 ? origin[2] : origin[1]);
}

const getters = new WeakMap<Unit, Record<string, () => unknown>>();

export const gettersOf = (unit: Unit): Record<string, () => unknown> => cached(getters, unit, unit.bindings);

/** Undefined for a binding that is missing, or still in its dead zone. */
export function readBinding(unit: Unit, name: string): unknown {
  const all = gettersOf(unit);
  const key = Object.hasOwn(all, name) ? name : REASSIGNED_PREFIX + name;
  try {
    return Object.hasOwn(all, key) ? all[key]!() : undefined;
  } catch {
    return undefined;
  }
}

/** A data property, own or inherited. */
export function readMember(base: unknown, key: string): unknown {
  if (base === globalThis && HOST_GLOBALS.includes(key)) return (base as Record<string, unknown>)[key];
  try {
    for (let holder = base; Object(holder) === holder; holder = Object.getPrototypeOf(holder)) {
      const property = Object.getOwnPropertyDescriptor(holder, key);
      if (property !== undefined) return property.value;
    }
  } catch {
    // A namespace throws for an export that is still in its dead zone.
  }
  return undefined;
}

/** A snapshot can hold any part of the runtime. Looking among all its exports keeps a bundler from dropping one. */
function readRuntime(name: string): unknown {
  if (name === "defaultTag") return DEFAULT_TAG;
  return primitives.has(name) ? ((runtime as Record<string, unknown>)[name] ?? primitives.get(name)) : undefined;
}

function readRoot([root, name = "", binding = ""]: Path, given: Given): unknown {
  if (root === "global") return readMember(globalThis, name);
  if (root === "runtime") return readRuntime(name);
  if (root === "class") return classesByName.get(name)?.type;
  if (root === "given") return Object.hasOwn(given, name) ? given[name] : undefined;
  return unitsOf(name, Object.values(given).map(unitOfFunction))
    .map((unit) => readBinding(unit, binding))
    .find((value) => value !== undefined);
}

function readStep(base: unknown, key: string): unknown {
  if (!key.startsWith(OUTER_PREFIX)) return readMember(base, key);
  const unit = unitOfFunction(base);
  return unit && readBinding(unit, key.slice(1));
}

/** The value that a path leads to now, if any. */
export function resolve(path: Path, given: Given): unknown {
  const value = path.slice(path[0] === "module" ? 3 : 2).reduce(readStep, readRoot(path, given));
  return EVALUATORS.has(value) ? undefined : value;
}

export const isEvaluator = (value: unknown): boolean => EVALUATORS.has(value);

export const NAME_KINDS = {
  name: kind({
    needs: Infinity,
    create(fields, { given, migration }) {
      const path = fields.map(text);
      const value = resolve(path, given);
      if (value !== undefined) return value;
      const module = path[0] === "module" ? path[1] : undefined;
      const name = path.slice(module === undefined ? 1 : 2).join(".");
      const supplied = migration.binding?.({ module, name });
      if (supplied !== undefined) return supplied.value;
      const remedies: Record<string, string> = {
        module: "Load that module first, and keep the binding",
        given: "Give the names that serialize was given",
        class: "Call registerClass first",
      };
      const remedy = Object.hasOwn(remedies, path[0]!) ? remedies[path[0]!] : "Run it where that exists";
      throw mismatch(
        `it refers to ${name}${module === undefined ? "" : ` of ${module}`}, which is not there`,
        `${remedy}, or supply it with a migration's binding().`,
      );
    },
  }),
};
