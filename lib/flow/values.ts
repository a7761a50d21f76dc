// Inputs, signals, results and errors, as they cross into and out of a run.
import { deserialize, type DeserializeOptions, serialize } from "segno/snapshot";
import { messageOf } from "./errors.js";

type Names = DeserializeOptions["names"];

/** Plain data is copied even if the sender's module holds it: the reader may be another program. */
export const encode = (value: unknown, names: Names = {}): Uint8Array => serialize(value, { copyData: true, names });

export function tryEncode(value: unknown, names?: Names): Uint8Array | undefined {
  try {
    return encode(value, names);
  } catch {
    return undefined;
  }
}

/** A copy that shares no data with whoever made `value`. One that cannot be stored is left as it is. */
export function detach(value: unknown, names: Names): unknown {
  const bytes = typeof value === "object" && value !== null ? tryEncode(value, names) : undefined;
  return bytes === undefined ? value : deserialize<unknown>(bytes, { names });
}

/** How far causes and nested objects are followed to save what can be saved of them. */
const SALVAGE_DEPTH = 3;

/** `error`, or if it holds a socket or the like, a copy without that. */
export function storableError(error: unknown, names?: Names): unknown {
  const isStorable = (value: unknown): boolean => tryEncode([value], names) !== undefined;

  /** Gives no item if nothing of `value` can be kept. */
  function salvage(value: unknown, depth: number): unknown[] {
    if (isStorable(value)) return [value];
    if (depth === 0 || typeof value !== "object" || value === null) return [];
    if (Array.isArray(value)) return [value.map((item) => salvage(item, depth - 1)[0])];
    // Either may be another realm's.
    const isError = value instanceof Error || Object.prototype.toString.call(value) === "[object Error]";
    const prototype = Object.getPrototypeOf(value) as object | null;
    if (!isError && (prototype === null || Object.getPrototypeOf(prototype) !== null)) return [];
    const copy = isError ? shellOf(value as Error) : {};
    for (const key of Object.getOwnPropertyNames(value)) {
      const property = Object.getOwnPropertyDescriptor(value, key)!;
      if (!("value" in property)) continue;
      for (const kept of salvage(property.value, depth - 1))
        Object.defineProperty(copy, key, { ...property, value: kept });
    }
    return isStorable(copy) ? [copy] : [];
  }

  const kept = salvage(error, SALVAGE_DEPTH);
  return kept.length > 0 ? kept[0] : new Error(messageOf(error));
}

/** An error of the same class, with the properties that every error has. */
function shellOf(error: Error): Error {
  const shell = Object.setPrototypeOf(new Error(), Object.getPrototypeOf(error) as object) as Error;
  for (const key of ["name", "message", "stack", "code"]) {
    const value: unknown = Reflect.get(error, key);
    if (typeof value === "string") Object.defineProperty(shell, key, { value, writable: true, configurable: true });
  }
  return shell;
}
