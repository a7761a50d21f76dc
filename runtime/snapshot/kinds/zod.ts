// Zod 4 makes its errors from a class that it does not export, and `instanceof` asks for the traits in `_zod`.
import { originOf } from "../../machine/origin.js";
import { expectType, text } from "../errors.js";
import { readMember } from "../names/members.js";
import { draft, type Draft, kind } from "../records.js";
import type { Writer } from "../writer.js";

const NAMES: unknown[] = ["ZodError", "$ZodError"];

const isZodClass = (type: unknown, name: unknown): boolean =>
  typeof type === "function" &&
  NAMES.includes(name) &&
  readMember(type, "name") === name &&
  typeof readMember(type, "init") === "function";

/** The classes to look for, by name: an object that stands for each in the namer's memory. */
const WANTED = new Map(NAMES.map((name) => [name, {}]));

/** `zod error CLASS ISSUES MESSAGE TRAITS…`, and the keys that it leaves out. With no class in reach, only its methods are lost. */
export function zodErrorOf(error: object, writer: Writer): [Draft, PropertyKey[]] | undefined {
  const traits = readMember(readMember(error, "_zod"), "traits");
  if (!(traits instanceof Set) || !traits.has("$ZodError")) return undefined;
  const name = traits.has("ZodError") ? "ZodError" : "$ZodError";
  const path = writer.namer.classPath(WANTED.get(name)!, writer.unit, (type) => isZodClass(type, name));
  const { issues, message } = error as { issues: unknown; message: unknown };
  const isData = (key: string): boolean =>
    key === "stack" || !["function", "undefined"].includes(typeof readMember(error, key));
  const keys = Object.getOwnPropertyNames(error).filter(
    (key) => !["_zod", "issues", "message"].includes(key) && isData(key),
  );
  return [draft("zod error", path ? draft("name", ...path) : null, issues, message, ...traits), keys];
}

/** The result of a failed `safeParse` makes its error when that is first read. */
export const isZodFailure = (object: object, key: PropertyKey, { get }: PropertyDescriptor): boolean =>
  key === "error" &&
  get !== undefined &&
  originOf(get) === undefined &&
  readMember(object, "success") === false &&
  Reflect.ownKeys(object).length === 2;

export const ZOD_KINDS = {
  "zod error": kind({
    needs: Infinity,
    create([type, issues, message, ...traits], reader) {
      // Zod puts the methods on the error's prototype.
      const error = Object.setPrototypeOf(new Error(), Object.create(Error.prototype) as object) as Error;
      const define = (key: string, value: unknown): unknown =>
        Reflect.defineProperty(error, key, { value, writable: true, configurable: true });
      expectType(Array.isArray(issues), "a list of issues");
      if (type === null) {
        define("_zod", { def: issues, traits: new Set(traits.map(text)) });
        define("issues", issues);
      } else {
        expectType(isZodClass(type, readMember(type, "name")), "Zod's error class");
        (type as { init(error: Error, issues: unknown): void }).init(error, issues);
      }
      define("message", text(message));
      return reader.own(error);
    },
  }),
};
