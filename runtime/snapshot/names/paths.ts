// A path names a value that is never copied. It is a root, then the keys of members:
//
//   global NAME · runtime NAME · class NAME · given NAME · module MODULE NAME
//
// A key that starts with `^` goes from a marked function to a variable of the code around it. One that starts with
// `[` is a member or a list's entry, as it was at first.
import { classNamed } from "../../classes.js";
import { DEFAULT_TAG } from "../../control/prompts.js";
import * as runtime from "../../index.js";
import { primitives } from "../../machine/origin.js";
import { currentModule, unitsOf } from "../code/modules.js";
import { mismatch, text } from "../errors.js";
import { kind } from "../records.js";
import { localIn, readBinding, unitOfFunction } from "./bindings.js";
import { CONTENT_PREFIX, contentsOf, variablesAround } from "./contents.js";
import { readMember } from "./members.js";

export { readMember, unitOfFunction };

export type Path = readonly string[];
export type Given = Readonly<Record<string, unknown>>;

export const OUTER_PREFIX = "^";

/** What would turn a snapshot's text into code. */
const EVALUATORS = new Set<unknown>([
  Reflect.get(globalThis, "eval"),
  ...[() => {}, async () => {}, function* () {}, async function* () {}].map(({ constructor }) => constructor),
]);

export const runtimeValues = (): Map<string, object> => new Map([...primitives, ["defaultTag", DEFAULT_TAG]]);

/** A snapshot can hold any part of the runtime. Looking among all its exports keeps a bundler from dropping one. */
function readRuntime(name: string): unknown {
  if (name === "defaultTag") return DEFAULT_TAG;
  return primitives.has(name) ? ((runtime as Record<string, unknown>)[name] ?? primitives.get(name)) : undefined;
}

function readRoot([root, name = "", binding = ""]: Path, given: Given): unknown {
  if (root === "global") return readMember(globalThis, name);
  if (root === "runtime") return readRuntime(name);
  if (root === "class") return classNamed(name)?.type;
  if (root === "given") return Object.hasOwn(given, name) ? given[name] : undefined;
  return unitsOf(name, Object.values(given).map(unitOfFunction))
    .map((unit) => readBinding(unit, binding))
    .find((value) => value !== undefined);
}

export function readStep(base: unknown, key: string): unknown {
  if (key.startsWith(CONTENT_PREFIX))
    return contentsOf(base).get(key) ?? readMember(base, key) ?? readMember(base, key.slice(1));
  if (key.startsWith(OUTER_PREFIX)) {
    const [unit, name] = [unitOfFunction(base), key.slice(1)];
    return variablesAround(base).find(([other]) => other === name)?.[1] ?? (unit && readBinding(unit, name));
  }
  // Zod makes a schema's methods when they are first read.
  return readMember(base, key) ?? (readMember(base, "_zod") ? Reflect.get(base as object, key) : undefined);
}

/** A path as code would have it, without its module. */
export function shown(path: Path): string {
  const [first = "", ...keys] = path.slice(path[0] === "module" ? 2 : 1);
  return localIn(first) + keys.map((key) => (key.startsWith(CONTENT_PREFIX) ? `${key}]` : `.${key}`)).join("");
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
      const module = path[0] === "module" ? currentModule(path[1] ?? "") : undefined;
      const name = shown(path);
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
