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

/** Data with fewer records or items is as quick to walk again. */
const LEAST_SIZE = 64;
const FROZEN = 3;

const isPlain = (base: unknown): base is Draft =>
  base instanceof Draft && (base.parts[0] === "object" || base.parts[0] === "array");

/** Whether `records`, of which the last holds the others, can never change, and refer to nothing outside them. */
function areSettled(records: readonly Draft[]): boolean {
  const bases = new Set(records.map(({ frozen, parts }) => frozen && parts[1]));
  const { firstIndex } = records.at(-1)!;
  return records.every((record) => {
    const { parts, index, frozen } = record;
    const isFixed = frozen !== undefined || bases.has(record) || parts[0] === "number" || parts[0] === "bigint";
    return (
      isFixed && parts.every((field) => !(field instanceof Draft) || (firstIndex <= field.index && field.index < index))
    );
  });
}

export class FrozenData {
  #places: WeakMap<object, readonly [block: Block, offset: number]> | undefined;
  /** For each large frozen object, how many snapshots have walked it. */
  readonly #walks = new WeakMap<object, number>();
  /** In this snapshot, the index of each block's first record, or null where it is walked after all. */
  readonly #starts = new Map<Block, number | null>();
  #hasWalked = false;

  begin(): void {
    this.#starts.clear();
    this.#hasWalked = false;
  }

  /** A draft that is listed already, if `value` is in a block. `add` lists a block, and gives its first index. */
  recall(value: unknown, add: (block: Block) => number): Draft | undefined {
    const place = this.#places?.get(value as object);
    if (place === undefined || place[0].isOutdated) return undefined;
    const [block, offset] = place;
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
    const { parts } = draft;
    if (parts[0] !== "extended" || parts[3] !== FROZEN || parts[2] !== undefined || !isPlain(parts[1])) return;
    draft.frozen = value as object;
    this.#hasWalked = true;
  }

  /** Makes blocks of the largest frozen objects among `records` that an earlier snapshot had too. */
  end(records: readonly Draft[], encode: (records: readonly Draft[]) => Uint8Array[]): void {
    for (let last = records.length - 1; this.#hasWalked && last >= 0; last--) {
      const { frozen, parts, index, firstIndex } = records[last]!;
      if (frozen === undefined || index - firstIndex + (parts[1] as Draft).parts.length < LEAST_SIZE) continue;
      const walks = (this.#walks.get(frozen) ?? 0) + 1;
      this.#walks.set(frozen, walks);
      // It tries less and less often, as what fails once will most likely fail again.
      if (walks < 2 || (walks & (walks - 1)) !== 0) continue;
      // If there is a block among them, they are fewer than their indices say, and this begins too early.
      const first = last - (index - firstIndex);
      const inside = records[first]?.index === firstIndex ? records.slice(first, last + 1) : undefined;
      if (inside === undefined || !areSettled(inside)) continue;
      this.#keep(inside, encode);
      last = first;
    }
  }

  #keep(records: readonly Draft[], encode: (records: readonly Draft[]) => Uint8Array[]): void {
    const pieces = encode(records);
    const size = pieces.reduce((sum, { length }) => sum + length, 0);
    const block: Block = { pieces, count: records.length, size, isOutdated: false };
    const places = (this.#places ??= new WeakMap());
    records.forEach((record, offset) => {
      const value = record.frozen;
      if (value === undefined) return;
      const earlier = places.get(value)?.[0];
      if (earlier !== undefined) earlier.isOutdated = true;
      places.set(value, [block, offset]);
    });
  }
}
