// Another realm, such as a `vm` context or a test runner's sandbox, has built-in classes of its own.
import { sourceOf } from "../../machine/origin.js";
import { readMember } from "../names/members.js";
import { cached } from "../records.js";

const twins = new WeakMap<object, object>();

/** This realm's prototype for one of another realm's built-in classes. Any other is its own twin. */
export function twinOf(prototype: object): object {
  return cached(twins, prototype, () => {
    const type = readMember(prototype, "constructor");
    if (typeof type !== "function" || readMember(type, "prototype") !== prototype) return prototype;
    const name = /^function (\w+)\(\) \{\s*\[native code\]\s*\}$/.exec(sourceOf(type))?.[1];
    return (name && (readMember(readMember(globalThis, name), "prototype") as object | undefined)) || prototype;
  });
}

/** `value instanceof type`, for a built-in class, whichever realm made the value. */
export function isA<T>(value: object, type: abstract new (...args: never[]) => T): value is T & object {
  if (value instanceof Object) return value instanceof type;
  for (let link = Object.getPrototypeOf(value); link !== null; link = Object.getPrototypeOf(link))
    if (twinOf(link) === type.prototype) return true;
  return false;
}
