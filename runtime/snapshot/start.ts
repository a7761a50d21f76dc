// The argument that a computation began with, for new code that needs it after the old code had let it go.
// A fresh copy will do only if nothing has changed it, and only with the parts that are still in use put back in.
import { badArgument } from "../errors.js";
import { checksumOf, DEFAULT_MAX_BYTES, seal } from "./envelope.js";
import { expectType, text } from "./errors.js";
import { Writer } from "./writer.js";

type Keys = readonly string[];

/** A part of the argument that snapshots hold, and a checksum of it from when it was known to be unchanged. */
interface Part {
  readonly keys: Keys;
  readonly value: object;
  readonly checksum: number;
}

/** More parts than this are held by way of the object around them, if little else is in that. */
const FEW_PARTS = 8;

const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;

function checksum(value: object): number {
  try {
    return checksumOf(seal(new Writer({ copyData: true }, DEFAULT_MAX_BYTES).write(value), DEFAULT_MAX_BYTES));
  } catch {
    return NaN;
  }
}

const valueAt = (root: unknown, keys: Keys): unknown =>
  keys.reduce((from, key) => (from as Record<string, unknown> | undefined)?.[key], root);

/** The keys of the outermost objects in `root` that are in use, or of those around them where they cannot be put back. */
function usedIn(root: object, isUsed: (value: object) => boolean): Keys[] {
  const used = new Set<Keys>();
  const places = new Map<object, [keys: Keys, isOwn: boolean]>([[root, [[], true]]]);
  for (const [holder, [keys, isOwn]] of places) {
    const visit = (value: unknown, key?: string): void => {
      if (!isObject(value)) return;
      const at = isOwn && key !== undefined ? [...keys, key] : keys;
      if (isUsed(value)) used.add(at);
      else if (!places.has(value)) places.set(value, [at, at !== keys]);
    };
    if (holder instanceof Map || holder instanceof Set) holder.forEach((value, key) => (visit(value), visit(key)));
    for (const key of ArrayBuffer.isView(holder) ? [] : Object.getOwnPropertyNames(holder)) {
      const { value, writable } = Object.getOwnPropertyDescriptor(holder, key)!;
      visit(value, writable ? key : undefined);
    }
  }
  const all = [...used];
  const shared = all.reduce(
    (a, b) =>
      a.slice(
        0,
        [...a, null].findIndex((key, i) => key !== b[i]),
      ),
    all[0] ?? [],
  );
  const isCrowded = all.length > FEW_PARTS && places.size < 4 * all.length;
  return isCrowded || all.some(({ length }) => length === shared.length) ? [shared] : all;
}

/**
 * The call that some saved code began with. Give the same one to `serialize` and `deserialize`, and it supplies a
 * parameter of `fn` that a snapshot had no use for.
 */
export class Start {
  /** @internal */
  readonly fn: (argument: never) => unknown;
  readonly #original: () => readonly [unknown] | undefined;
  /** Undefined if the snapshot does not say. */
  #parts: Part[] | "changed" | undefined;
  #supplied: { value: unknown } | undefined;

  /** `original` gives a new copy of the argument, as the one item of an array, if it has one. */
  constructor(fn: (argument: never) => unknown, original: () => readonly [unknown] | undefined) {
    if (typeof fn !== "function" || typeof original !== "function")
      throw badArgument("Start", "two functions", typeof fn === "function" ? original : fn);
    this.fn = fn;
    this.#original = original;
  }

  /** Follows the argument that `fn` is about to be called with. */
  follow(argument: unknown): void {
    this.#parts = isObject(argument) ? [{ keys: [], value: argument, checksum: checksum(argument) }] : [];
  }

  /** @internal The fields for a snapshot's root, once the rest is written. */
  fields(isUsed: (value: object) => boolean): unknown[] {
    if (!Array.isArray(this.#parts)) return this.#parts === undefined ? [] : [false];
    const parts: Part[] = [];
    for (const part of this.#parts) {
      const inner = isUsed(part.value) ? [[]] : usedIn(part.value, isUsed);
      if (inner[0]?.length === 0 && (isUsed(part.value) || !Number.isNaN(checksum(part.value)))) parts.push(part);
      else if (checksum(part.value) !== part.checksum) return ((this.#parts = "changed"), [false]);
      else {
        for (const keys of inner) {
          const value = valueAt(part.value, keys) as object;
          parts.push({ keys: [...part.keys, ...keys], value, checksum: checksum(value) });
        }
      }
    }
    this.#parts = parts;
    return [true, ...parts.flatMap(({ keys, value, checksum }) => [JSON.stringify(keys), value, checksum])];
  }

  /** @internal */
  restore([isIntact, ...fields]: unknown[]): void {
    const parts: Part[] = [];
    for (let i = 0; i < fields.length; i += 3) {
      const [keys, value, sum] = [keysIn(text(fields[i])), fields[i + 1], fields[i + 2]];
      expectType(isObject(value) && typeof sum === "number", "a part of the first argument");
      parts.push({ keys, value: value as object, checksum: sum as number });
    }
    this.#parts = isIntact === true ? parts : "changed";
  }

  /** @internal The member at `keys`. `mayBeChanged` is what the compiler made of the code, for a snapshot that does not say. */
  argument(keys: Keys, mayBeChanged: boolean): { value: unknown } | undefined {
    if (this.#parts === "changed" || (this.#parts === undefined && mayBeChanged)) return undefined;
    this.#supplied ??= this.#rebuild(this.#parts ?? []);
    return this.#supplied && { value: valueAt(this.#supplied.value, keys) };
  }

  #rebuild(parts: Part[]): { value: unknown } | undefined {
    if (parts[0]?.keys.length === 0) return parts[0];
    const copy = this.#original();
    if (copy === undefined) return undefined;
    const [root] = copy;
    if (this.#parts !== undefined) this.follow(root);
    for (const { keys, value } of parts) {
      const holder = keys.slice(0, -1).reduce((from, key) => Object.getOwnPropertyDescriptor(from, key)?.value, root);
      expectType(isObject(holder) && Object.hasOwn(holder, keys.at(-1)!), "a part of the first argument");
      Object.defineProperty(holder, keys.at(-1)!, { value });
    }
    return { value: root };
  }
}

function keysIn(json: string): Keys {
  const keys: unknown = JSON.parse(json);
  expectType(Array.isArray(keys), "a list of keys");
  return (keys as unknown[]).map(text);
}
