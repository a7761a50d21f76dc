// References: paths into an instance's state, as data.
import { registerClass } from "segno";
import { badArgument } from "../../shared/checks.js";
import { expectText, webError } from "../errors.js";
import { toWord } from "../view/escape.js";
import { frozen, isPlain, put, shallowCopy } from "./data.js";

type Key = string | number;

/** A key or an index; the item of a list that has a value at a key; or a default for what the path has reached. */
export type Step = Key | { readonly key: string; readonly is: Key | boolean } | { readonly or: unknown };

type Item<T> = NonNullable<T> extends readonly (infer I)[] ? I : never;
type Absent<T> = T extends null | undefined ? undefined : never;

declare const holds: unique symbol;

/** A path to a `T` in some instance's state. Whoever has it can read and change that place. */
export class Ref<T> {
  declare readonly [holds]?: T;
  /** The id of the instance whose state it leads into. */
  readonly instance: string;
  readonly path: readonly Step[];

  /** @internal */
  constructor(instance: string, path: readonly Step[]) {
    this.instance = instance;
    this.path = path;
  }

  /** The place at a key or an index. */
  at<K extends keyof NonNullable<T> & Key>(key: K): Ref<NonNullable<T>[K] | Absent<T>> {
    if (typeof key !== "string" && typeof key !== "number") throw badArgument("at", "a key or an index", key);
    return new Ref(this.instance, [...this.path, key]);
  }

  /** The item of a list whose `key` is `is`, wherever it moves. Once it is gone, changes to it do nothing. */
  where<K extends keyof Item<T> & string>(key: K, is: Item<T>[K] & (Key | boolean)): Ref<Item<T>> {
    return new Ref(this.instance, [...this.path, { key: expectText("where", "the key", key), is }]);
  }

  /** The same place, read as `fallback` while it holds `null` or `undefined`. */
  or(fallback: NonNullable<T>): Ref<NonNullable<T>> {
    return new Ref(this.instance, [...this.path, { or: frozen(fallback) }]);
  }

  /** The path, as in `todos[id=7].text`. */
  toString(): string {
    const textOf = (step: Step): string =>
      typeof step !== "object" ? `.${step}` : "key" in step ? `[${step.key}=${step.is}]` : "";
    return this.path.map(textOf).join("").replace(/^\./, "");
  }
}

const WHOLE: readonly Step[] = Object.freeze([]);

/** The reference to all of an instance's state. */
export const refTo = <T>(instance: string): Ref<T> => new Ref(instance, WHOLE);

/** The `instance` of a place that belongs to the whole conversation. */
export const SHARED = "shared";

/** A place that all components of a conversation share by its name, such as which item has the focus. */
export function shared<T>(name: string, initial: T): Ref<T> {
  return new Ref(SHARED, [expectText("shared", "the name", name), { or: frozen(initial) }]);
}

export function expectRef(operator: string, ref: unknown): void {
  if (!(ref instanceof Ref)) throw badArgument(operator, 'a reference, such as ref.at("name")', ref);
}

/** The name of the signal that the controls bound to `ref` share. */
export function signalOf({ instance, path }: Ref<unknown>): string {
  const wordOf = (step: Step): string =>
    typeof step !== "object" ? `_${toWord(step)}` : "key" in step ? `_${toWord(`${step.key}=${step.is}`)}` : "";
  return instance + path.map(wordOf).join("");
}

function keyIn(holder: unknown, step: Exclude<Step, { or: unknown }>): Key | undefined {
  if (typeof step !== "object") return step;
  const index = Array.isArray(holder) ? holder.findIndex((item) => member(item, step.key) === step.is) : -1;
  return index < 0 ? undefined : index;
}

function member(holder: unknown, key: Key | undefined): unknown {
  if (holder === null || holder === undefined || key === undefined) return undefined;
  // A key can be a user's text, and must not reach what every object inherits.
  const isInherited = (isPlain(holder) || Array.isArray(holder)) && !Object.hasOwn(holder, key);
  return isInherited ? undefined : (holder as Record<Key, unknown>)[key];
}

export function readPath(value: unknown, path: readonly Step[]): unknown {
  for (const step of path)
    value = typeof step === "object" && "or" in step ? (value ?? step.or) : member(value, keyIn(value, step));
  return value;
}

/** What `change` returns to drop a key or an item. */
export const GONE = Symbol("gone");

/** `holder` with `change` applied at the end of `path`. Only what lies on the path is copied. */
export function changePath(holder: unknown, path: readonly Step[], change: (old: unknown) => unknown, at = 0): unknown {
  const step = path[at];
  if (step === undefined) return frozen(change(holder));
  if (typeof step === "object" && "or" in step) return changePath(holder ?? step.or, path, change, at + 1);
  const key = keyIn(holder, step);
  if (key === undefined) return holder;
  const old = member(holder, key);
  const value = changePath(old, path, change, at + 1);
  if (value === GONE ? !Object.hasOwn(holder ?? {}, key) : Object.is(value, old)) return holder;

  if (Array.isArray(holder) && Number.isInteger(key) && (key as number) >= 0 && (key as number) <= holder.length) {
    const index = key as number;
    return Object.freeze(value === GONE ? holder.toSpliced(index, 1) : holder.toSpliced(index, 1, value));
  }
  if (holder !== undefined && holder !== null && !isPlain(holder)) {
    const where = String(new Ref("", path.slice(0, at + 1)));
    throw webError(
      "BAD_PATH",
      `Cannot change ${where}. A path leads through plain objects, and indexes within a list.`,
    );
  }
  const record = shallowCopy(holder);
  if (value === GONE) delete record[key];
  else put(record, key, value);
  return Object.freeze(record);
}

registerClass(Ref, "segno/web.Ref");
