// Closures. Each is made again by its factory, from the values that it captured.
import { CLASS_PREFIX } from "../../format.js";
import { nameOf } from "../../errors.js";
import { Continuation } from "../../machine/continuation.js";
import { originOf, primitives } from "../../machine/origin.js";
import type { Callable } from "../../machine/state.js";
import { definitionOf } from "../code/definitions.js";
import { draftOfDefinition, SavedFunction } from "../code/functions.js";
import { neededAt, valuesFor } from "../code/variables.js";
import { expectType, instanceOf, mismatch, Unstorable } from "../errors.js";
import { Draft, draft, kind } from "../records.js";
import type { Writer } from "../writer.js";
import { extended } from "./objects.js";

const isFunction = (value: unknown): boolean => typeof value === "function";
const isK = (value: unknown): boolean => value instanceof Continuation;

/** The runtime's own factories, each with a test of what it captures. */
const FACTORIES = new Map<unknown, (captured: unknown[]) => boolean>([
  ["composable", ([k]) => isK(k)],
  ["resumption", ([k]) => isK(k)],
  ["throwing", ([k]) => isK(k)],
  ["cancelling", ([k]) => isK(k)],
  ["abortive", ([k]) => isK(k)],
  ["effect", ([name]) => typeof name === "string"],
  ["boundTo", ([, fn]) => isFunction(fn)],
  ["bindTo", ([target]) => isFunction(target)],
]);

const FACTORY_NAMES = [...FACTORIES.keys()] as string[];

export const isContinuation = (value: unknown): boolean => isK(originOf(value)?.[2]);

const FOREIGN_REMEDY =
  "Write it inside compiled code, give it a name at the top of a module with marked code, or let it go out of use before the suspension.";

export function draftOfFunction(fn: object, writer: Writer): Draft | Unstorable {
  const origin = originOf(fn);
  const factory = origin?.[1];
  const captured = origin?.slice(2) ?? [];
  const builtBy = FACTORY_NAMES.find((name) => primitives.get(name) === factory);
  if (builtBy !== undefined) {
    const added = Object.keys(fn).filter((key) => builtBy !== "resumption" || (key !== "throw" && key !== "cancel"));
    return extended(fn, draft("runtime closure", builtBy, ...captured), added);
  }
  const definition = definitionOf(factory);
  const { prototype } = fn as { prototype?: object };
  if (
    Function.prototype.toString.call(fn).startsWith("class") ||
    (prototype !== undefined && Reflect.ownKeys(prototype).length > 1)
  ) {
    return new Unstorable(
      `the class ${nameOf(fn)}, which has no module-level name`,
      "Declare it at the top of a module.",
    );
  }
  if (definition === undefined)
    return new Unstorable(`the function ${nameOf(fn)}, a closure made outside compiled code`, FOREIGN_REMEDY);
  const code = draftOfDefinition(definition, writer);
  if (code instanceof Unstorable) return code;
  const closure = new Draft([
    "closure",
    code,
    ...neededAt(definition, 0).flatMap(({ label }, i) => [label, captured[i]]),
  ]);
  closure.owner = { unit: definition.unit, place: () => definition.place(definition.row[4][0]?.[2]) };
  return extended(fn, closure, Object.keys(fn));
}

export const FUNCTION_KINDS = {
  function: kind({ needs: Infinity, create: (fields, reader) => new SavedFunction(false, fields, reader) }),
  definition: kind({ needs: Infinity, create: (fields, reader) => new SavedFunction(true, fields, reader) }),
  closure: kind({
    needs: Infinity,
    create([code, ...fields], reader) {
      const saved = instanceOf(SavedFunction, code);
      const definition = saved.resolve();
      // A class's factory would run its static initialisers.
      expectType(!definition.row[1].startsWith(CLASS_PREFIX), "a function");
      if (definition.factory === 0) {
        throw mismatch(
          `${definition.place()} was saved as a closure, and no longer is one`,
          "Write it as it was, or keep a use of it as a value, until these runs have ended.",
        );
      }
      return reader.own(
        (definition.factory as Callable)(
          ...valuesFor(neededAt(definition, 0), fields, { definition, hasShape: saved.hasShape, frame: null }, reader),
        ),
      );
    },
  }),
  "runtime closure": kind({
    needs: Infinity,
    create([name, ...captured], reader) {
      expectType(FACTORIES.get(name)?.(captured) === true, "what the runtime makes a function from");
      reader.continuations.areJumpedTo ||= name === "abortive";
      return reader.own((primitives.get(name as string) as Callable)(...(isK(captured[0]) ? [captured[0]] : captured)));
    },
  }),
};
