// A snapshot is a flat list of records, so that no depth of nesting needs the native stack. A record is a tag and its
// fields. A field is JSON's own null, boolean, number or string; `[]` for undefined; or `[n]` for the value of record n.
import type { Unit } from "../machine/units.js";
import type { Block } from "./frozen.js";
import type { Reader } from "./reader.js";

/** The `index` of a draft that the walk has not reached, and of one whose fields it is in. */
export const UNSEEN = -2;
export const OPEN = -1;

/** A record that is being written. Its fields are still values, or other drafts. */
export class Draft {
  readonly parts: unknown[];
  /** For a frame or a closure: its code, and how an error names it. Its variables are pairs of name and value. */
  owner: { readonly unit: Unit; place(): string } | undefined;
  /** Whether its value is made from its fields whole, so that they cannot lead back to it. */
  isAcyclic = false;

  // The writer's notes.
  /** The part that the walk is at. It is 0, the tag, until the walk gets to the first field. */
  at = 0;
  /** The code of the nearest frame or closure that leads to it. */
  unit: Unit | undefined;
  /** Its place in the list, once it has one. */
  index = UNSEEN;
  /** The place of the first record that was listed while the walk was in its fields. */
  firstIndex = 0;
  /** The object that it stands for, if that is frozen plain data and a `Serializer` is at work. */
  frozen: object | undefined;
  /** The records that it stands for, if they are encoded already. */
  block: Block | undefined;

  /** `parts` are the tag and the fields. */
  constructor(parts: unknown[]) {
    this.parts = parts;
  }
}

export const draft = (...parts: [tag: string, ...fields: unknown[]]): Draft => new Draft(parts);

/** How to read the records with one tag. Making a value and filling it in are apart, so that values can form cycles. */
export interface Kind<T = unknown> {
  /** How many leading fields `create` gets. Their values exist by then, but may not be filled in. */
  readonly needs: number;
  create(fields: unknown[], reader: Reader): T;
  /** Gets the other fields. */
  fill?(value: T, fields: unknown[], reader: Reader): void;
}

export const kind = <T>(definition: Kind<T>): Kind => definition;

/** A variable's name, without the prefix that a cell's label has, and without its origin. */
export const nameIn = (label: string): string => label.replace(/^\*+|@\w+$/g, "");

export function pairsOf(fields: readonly unknown[]): [unknown, unknown][] {
  return Array.from({ length: fields.length >> 1 }, (_, i) => [fields[2 * i], fields[2 * i + 1]]);
}

const FEW = 16;

/** A `Map` that begins as a list, which is quicker for the few keys that most snapshots have. */
export class SmallMap<K, V> {
  /** Keys and values in turn. */
  readonly #list: unknown[] = [];
  #map: Map<K, V> | undefined;

  get size(): number {
    return this.#map?.size ?? this.#list.length >> 1;
  }

  get(key: K): V | undefined {
    if (this.#map !== undefined) return this.#map.get(key);
    const list = this.#list;
    for (let i = 0; i < list.length; i += 2) if (list[i] === key) return list[i + 1] as V;
    return undefined;
  }

  /** The key must be new. */
  set(key: K, value: V): void {
    if (this.#map !== undefined) this.#map.set(key, value);
    // Only a `Map` finds NaN.
    else if (this.#list.push(key, value) > 2 * FEW || Number.isNaN(key))
      this.#map = new Map(pairsOf(this.#list) as [K, V][]);
  }
}

/** `map.get(key)`, made on first use. */
export function cached<K, V>(
  map: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  make: () => V,
): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = make()));
  return value;
}

export function hashOf(text: string): number {
  let hash = 0;
  for (let i = 0; i < text.length; i++) hash = (Math.imul(hash, 31) + text.charCodeAt(i)) >>> 0;
  return hash;
}
