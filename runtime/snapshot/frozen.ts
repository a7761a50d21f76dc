// Deeply frozen plain data cannot change, so a `Serializer` walks it only until it has met it twice.
import { Draft } from "./records.js";

/** The records of one frozen object and of all in it, as a snapshot has them. The object's own is the last. */
export interface Block {
  readonly pieces: readonly Uint8Array[];
  readonly count: number;
  readonly size: number;
  /** Whether some of its objects have gone into another. */
  isOutdated: boolean;
}

/** Data with fewer fields is as quick to walk again. */
const FEWEST_FIELDS = 256;
const FROZEN = 3;

const isPlain = (base: unknown): boolean => base instanceof Draft && /^(object|array)$/.test(base.parts[0] as string);

/** What is known of a record that cannot change: the lowest index that it leads to, and how many fields those have. */
interface Extent {
  lowest: number;
  fields: number;
}

export class FrozenData {
  #places: WeakMap<object, readonly [block: Block, offset: number]> | undefined;
  readonly #seen = new WeakSet<object>();
  /** In this snapshot, the index of each block's first record, or null where it is walked after all. */
  readonly #starts = new Map<Block, number | null>();
  /** The frozen plain objects that this snapshot has walked. */
  readonly #walked = new Map<Draft, object>();

  begin(): void {
    this.#starts.clear();
    this.#walked.clear();
  }

  /** A draft that is listed already, if `value` is in a block. `add` lists a block, and gives its first index. */
  recall(value: unknown, add: (block: Block) => number): Draft | undefined {
    const [block, offset = 0] = this.#places?.get(value as object) ?? [];
    if (block === undefined || block.isOutdated) return undefined;
    // A part that comes before the whole is written by itself, and the block would then have it a second time.
    if (!this.#starts.has(block)) this.#starts.set(block, offset === block.count - 1 ? add(block) : null);
    const start = this.#starts.get(block)!;
    return start === null ? undefined : Object.assign(new Draft([]), { index: start + offset });
  }

  /** Whether `value` is in a block that this snapshot has. */
  holds(value: object): boolean {
    const block = this.#places?.get(value)?.[0];
    return block !== undefined && typeof this.#starts.get(block) === "number";
  }

  noteWalked(value: unknown, draft: Draft): void {
    const [tag, base, type, lock] = draft.parts;
    if (tag === "extended" && lock === FROZEN && type === undefined && isPlain(base))
      this.#walked.set(draft, value as object);
  }

  /** Makes blocks of the largest frozen objects among `records` that an earlier snapshot had too. */
  end(records: readonly Draft[], encode: (records: readonly Draft[]) => Uint8Array[]): void {
    const extents = this.#walked.size === 0 ? undefined : this.#extentsIn(records);
    for (let last = records.length - 1; extents !== undefined && last >= 0; last--) {
      const record = records[last]!;
      const [value, extent] = [this.#walked.get(record), extents.get(record)];
      if (!value || !extent || extent.lowest < record.firstIndex || extent.fields < FEWEST_FIELDS) continue;
      if (!this.#seen.has(value)) {
        this.#seen.add(value);
        continue;
      }
      const first = last - (record.index - record.firstIndex);
      this.#keep(records.slice(first, last + 1), encode);
      last = first;
    }
    this.begin();
  }

  #extentsIn(records: readonly Draft[]): Map<Draft, Extent> {
    const extents = new Map<Draft, Extent>();
    const bases = new Set(Array.from(this.#walked.keys(), ({ parts }) => parts[1]));
    for (const record of records) {
      const { parts, index } = record;
      if (!this.#walked.has(record) && !bases.has(record) && parts[0] !== "number" && parts[0] !== "bigint") continue;
      const extent = { lowest: index, fields: parts.length };
      const isSettled = parts.every((field) => {
        const inner = field instanceof Draft ? extents.get(field) : { lowest: index, fields: 0 };
        if (inner === undefined) return false;
        extent.lowest = Math.min(extent.lowest, inner.lowest);
        extent.fields += inner.fields;
        return true;
      });
      if (isSettled) extents.set(record, extent);
    }
    return extents;
  }

  #keep(records: readonly Draft[], encode: (records: readonly Draft[]) => Uint8Array[]): void {
    const pieces = encode(records);
    const size = pieces.reduce((sum, { length }) => sum + length, 0);
    const block: Block = { pieces, count: records.length, size, isOutdated: false };
    const places = (this.#places ??= new WeakMap());
    records.forEach((record, offset) => {
      const value = this.#walked.get(record);
      if (value === undefined) return;
      const earlier = places.get(value)?.[0];
      if (earlier !== undefined) earlier.isOutdated = true;
      places.set(value, [block, offset]);
    });
  }
}
