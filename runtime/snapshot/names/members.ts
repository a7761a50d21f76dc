// Looks into objects without running the program's code.
import { sourceOf } from "../../machine/origin.js";
import { cached } from "../records.js";

/** Globals that a host may define by a getter. */
export const HOST_GLOBALS =
  "process Buffer crypto performance fetch structuredClone atob btoa TextEncoder TextDecoder".split(" ");

/** An object with more keys than this is taken for a table of data, or for a library of which only the functions count. */
const MOST_MEMBERS = 256;
const MOST_EXPORTS = 4096;

type Util = { types: { isProxy(value: unknown): boolean } };
const host = globalThis as { process?: { getBuiltinModule?(name: "util"): Util } };

/** The language cannot tell a proxy from its target, but some hosts can. */
export const isProxy = host.process?.getBuiltinModule?.("util").types.isProxy ?? ((): boolean => false);

export const hasIdentity = (value: unknown): boolean => Object(value) === value || typeof value === "symbol";

/** `() => a`, `function () { return m.a; }` or `() => m[key]`, without spaces and comments. */
const FORWARDS =
  /^(\(\)=>|function[\w$]*\(\)|get\(\)(?=\{try))(\{(try\{)?return)?\(?(?!this\b)[\w$]+(\.[\w$]+|\[[\w$"']+\])*\)?;?(\}catch\{\})?\}?$/;

const forwarders = new WeakMap<object, boolean>();

/** Whether a getter is one by which a compiler or a bundler exports a variable. */
const isExport = (get: object): boolean =>
  cached(forwarders, get, () => FORWARDS.test(sourceOf(get).replace(/\/\*.*?\*\/|\s/g, "")));

/** A data property, own or inherited, or a module's export. */
export function readMember(base: unknown, key: string): unknown {
  if (base === globalThis && (HOST_GLOBALS.includes(key) || key === "Headers"))
    return (base as Record<string, unknown>)[key];
  try {
    for (let holder = base; Object(holder) === holder; holder = Object.getPrototypeOf(holder)) {
      const property = Object.getOwnPropertyDescriptor(holder, key);
      if (property === undefined) continue;
      const { get, set, enumerable, value } = property;
      return get && !set && enumerable && isExport(get) ? Reflect.apply(get, undefined, []) : value;
    }
  } catch {
    // A namespace throws for an export that is still in its dead zone.
  }
  return undefined;
}

/** `isLibrary` asks to look into a large object too: at its functions, or at all of it if it is mostly functions. */
export function ownMembers(holder: unknown, isLibrary = false): [key: string, value: unknown][] {
  if (Object(holder) !== holder || isProxy(holder)) return [];
  if ((Array.isArray(holder) && holder !== Array.prototype) || ArrayBuffer.isView(holder)) return [];
  const keys = Object.getOwnPropertyNames(holder);
  if (keys.length > (isLibrary ? MOST_EXPORTS : MOST_MEMBERS)) return [];
  const members = keys.map((key): [string, unknown] => [key, readMember(holder, key)]);
  if (keys.length <= MOST_MEMBERS) return members;
  const functions = members.filter(([, member]) => typeof member === "function");
  return 2 * functions.length > keys.length ? members : functions;
}
