// The parts of the JSON twins that call no callback.
import { isArray, keys as keysOf } from "../support/originals.js";
import { lengthOf } from "./buffers.js";

export type Holder = Record<string, unknown>;

const { parse, stringify, isRawJSON } = JSON as typeof JSON & { isRawJSON?(value: unknown): boolean };

/** Whether `value` is a boxed primitive of this type. */
function isBoxed(value: unknown, { prototype }: { prototype: { valueOf(): unknown } }): boolean {
  const usual: unknown = Object.getPrototypeOf(value);
  if (usual === Object.prototype || usual === Array.prototype) return false;
  try {
    return (prototype.valueOf.call(value), true);
  } catch {
    return false;
  }
}

/** The text of a value, or undefined if it has none, or null for an array or an object that has members to write. */
export function literalOf(value: unknown): string | undefined | null {
  if (typeof value === "object" && value !== null && !isRawJSON?.(value)) {
    if (![Number, String, Boolean, BigInt].some((type) => isBoxed(value, type))) return null;
  }
  // A replacer keeps the engine from asking for `toJSON` again.
  return stringify(null, () => value);
}

/** The indentation that the third argument of `stringify` asks for. */
export function gapOf(space: unknown): string {
  return stringify([0], null, space as string).slice(2, -3);
}

/** A property that the reviver is, or will be, called for. */
interface Place {
  readonly holder: Holder;
  readonly key: string;
  readonly value: unknown;
  /** The reviver's third argument, where the engine gives one. */
  readonly context: { source?: string } | undefined;
  /** The keys of its value, and how many of those have been revived. */
  readonly keys: string[];
  done: number;
  readonly outer: Place | null;
}

/** The engine's walk over a parsed text, as plain data that a snapshot can hold. */
export interface Walk {
  place: Place;
  /** How many results it has accepted. */
  count: number;
  /** What the engine parsed, and the contexts that it gave, by holder and key. */
  readonly parsed: Map<unknown, Map<string, [value: unknown, context: Place["context"]]>>;
}

export function startWalk(text: string): Walk {
  const parsed: Walk["parsed"] = new Map();
  let root!: Holder;
  parse(text, function (this: Holder, key: string, value: unknown, context?: Place["context"]) {
    root = this; // oxlint-disable-line no-this-alias
    if (context !== undefined) parsed.set(this, (parsed.get(this) ?? new Map()).set(key, [value, context]));
    return value;
  });
  return { place: innermost(parsed, root, "", null), count: 0, parsed };
}

/** The first place to revive at or under a property. */
function innermost(parsed: Walk["parsed"], holder: Holder, key: string, outer: Place | null): Place {
  for (;;) {
    const value = holder[key];
    const keys = isArray(value)
      ? Array.from({ length: lengthOf(value) }, (_, i) => `${i}`)
      : Object(value) === value
        ? keysOf(value as object)
        : [];
    const [original, given] = parsed.get(holder)?.get(key) ?? [];
    const context = parsed.size === 0 ? undefined : (Object.is(original, value) && given) || {};
    outer = { holder, key, value, context, keys, done: 0, outer };
    if (keys.length === 0) return outer;
    [holder, key] = [value as Holder, keys[0]!];
  }
}

/** Stores the reviver's result for the present place, which is not the root, and moves on. */
export function accept(walk: Walk, result: unknown): void {
  const { holder, key } = walk.place;
  const outer = walk.place.outer!;
  if (result === undefined) Reflect.deleteProperty(holder, key);
  else Reflect.defineProperty(holder, key, { value: result, writable: true, enumerable: true, configurable: true });
  walk.count++;
  const next = outer.keys[++outer.done];
  walk.place = next === undefined ? outer : innermost(walk.parsed, holder, next, outer);
}

/** A new walk that has accepted the first `count` of `results`. */
export function rewound(text: string, results: unknown[], count: number): Walk {
  const walk = startWalk(text);
  for (let i = 0; i < count; i++) accept(walk, results[i]);
  return walk;
}
