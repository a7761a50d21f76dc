// The parts of the direct path that call nothing of the user's, and so need not be compiled.
import { equal } from "../logic/equality.js";
import { isObject } from "../logic/terms.js";
import { lookUp } from "./data.js";
import type { Test } from "./slots.js";

export const passes: Test = () => true;

export function constantTest(constant: unknown): Test {
  return isObject(constant) || Number.isNaN(constant)
    ? (value) => equal(constant, value)
    : (value) => value === constant;
}

/** `lookUp` of one key, for objects that are not Maps. */
export function fieldReader(key: unknown): (object: object) => unknown {
  if (typeof key !== "string" || key in Object.prototype) return (object) => lookUp(object, key);
  return (object) => {
    const value = (object as Record<string, unknown>)[key];
    return value !== undefined || key in object ? value : null;
  };
}
