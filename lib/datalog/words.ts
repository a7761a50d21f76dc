// Numbers for short strings. Facts have many, and a Map of them slows down as it grows: it reads other keys on each
// look-up, and all of them when it is enlarged. This table keeps the hashes, so it reads only the key that it finds.

/** A Map hashes a string once and for all, which is better for a long one. */
export const isWord = (value: unknown): value is string => typeof value === "string" && value.length <= 40;

/** So that no data can be chosen to collide. The numbers that come out do not depend on it. */
const SEED = (Math.random() * 2 ** 32) | 0;

function hashOf(word: string): number {
  let code = SEED;
  for (let i = 0; i < word.length; i++) {
    code = Math.imul(code ^ word.charCodeAt(i), 0x9e3779b1);
    code ^= code >>> 15;
  }
  return code;
}

export class Words {
  /** Pairs of a hash and a number plus one. */
  private slots = new Int32Array(16);
  private count = 0;
  private readonly values: { value(id: number): unknown };

  constructor(values: Words["values"]) {
    this.values = values;
  }

  /** The number of `word`. If it has none, that is `fresh`, which it gets unless that is negative. */
  claim(word: string, fresh: number): number {
    const { slots } = this;
    const code = hashOf(word);
    const mask = slots.length - 2;
    let at = code & mask;
    for (; slots[at + 1] !== 0; at = (at + 2) & mask) {
      if (slots[at] === code && this.values.value(slots[at + 1]! - 1) === word) return slots[at + 1]! - 1;
    }
    if (fresh < 0) return fresh;
    slots[at] = code;
    slots[at + 1] = fresh + 1;
    if (4 * ++this.count > slots.length) this.grow();
    return fresh;
  }

  private grow(): void {
    const old = this.slots;
    const slots = (this.slots = new Int32Array(2 * old.length));
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let at = old[from]! & mask;
      while (slots[at + 1] !== 0) at = (at + 2) & mask;
      slots[at] = old[from]!;
      slots[at + 1] = old[from + 1]!;
    }
  }
}
