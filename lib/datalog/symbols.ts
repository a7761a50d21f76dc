import { TermMap } from "../logic/equality.js";
import { isObject, isRecord } from "../logic/terms.js";
import { grown } from "./keys.js";
import { isWord, Words } from "./words.js";

/** Stands where a number is not known: for a variable, or for a value that has none. */
export const UNKNOWN = -1;

const isIndex = (value: unknown): value is number => typeof value === "number" && value >>> 0 === value;

/** Any other value, such as a URL, equals only itself. A `TermMap` would give all such objects one hash. */
function hasContents(value: unknown): boolean {
  if (!isObject(value)) return false;
  if (Array.isArray(value) || isRecord(value) || ArrayBuffer.isView(value)) return true;
  return value instanceof Date || value instanceof Set || value instanceof Map || value instanceof RegExp;
}

/** Numbers values as they come, equal values alike, so that joins compare and hash nothing but small integers. */
export class Symbols {
  /** For whole numbers that are not far above the count of values, as ids tend to be: the number plus one, or 0. */
  private dense: Int32Array = new Int32Array(0);
  private readonly words = new Words(this);
  private readonly byIdentity = new Map<unknown, number>();
  private readonly byContents = new TermMap<number>();
  private readonly values: unknown[] = [];
  private readonly parent: Symbols | null;
  private readonly inherited: number;

  /** It goes on from the numbers that `parent` has given so far, and leaves `parent` as it is. */
  constructor(parent: Symbols | null = null) {
    this.parent = parent;
    this.inherited = parent?.size ?? 0;
  }

  get size(): number {
    return this.inherited + this.values.length;
  }

  find(value: unknown): number {
    const id = this.parent?.find(value) ?? UNKNOWN;
    if (id !== UNKNOWN && id < this.inherited) return id;
    if (isWord(value)) return this.words.claim(value, UNKNOWN);
    if (isIndex(value) && value < this.dense.length && this.dense[value] !== 0) return this.dense[value]! - 1;
    return (hasContents(value) ? this.byContents.get(value) : this.byIdentity.get(value)) ?? UNKNOWN;
  }

  intern(value: unknown): number {
    const known = this.find(value);
    if (known !== UNKNOWN) return known;
    const id = this.size;
    if (isWord(value)) this.words.claim(value, id);
    else if (hasContents(value)) this.byContents.set(value, id);
    else if (isIndex(value) && value < 16 * (this.values.length + 1)) {
      if (value >= this.dense.length) this.dense = grown(this.dense, value + 1);
      this.dense[value] = id + 1;
    } else this.byIdentity.set(value, id);
    this.values.push(value);
    return id;
  }

  value(id: number): unknown {
    return id < this.inherited ? this.parent!.value(id) : this.values[id - this.inherited];
  }
}
