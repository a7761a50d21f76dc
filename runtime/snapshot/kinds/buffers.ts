// A Buffer is saved as its own bytes alone, because it may share its memory with unrelated ones. Those of one snapshot
// that overlap each other, or memory that is saved whole, must go on sharing it.
import { cached, type Draft } from "../records.js";

interface Saved {
  readonly record: Draft;
  readonly from: number;
  readonly to: number;
}

export class Buffers {
  readonly #byMemory = new Map<ArrayBufferLike, Saved[]>();

  note({ buffer, byteOffset, byteLength }: ArrayBufferView, record: Draft): Draft {
    cached(this.#byMemory, buffer, () => []).push({ record, from: byteOffset, to: byteOffset + byteLength });
    return record;
  }

  /** Rewrites the records of those that share as views. `add` lists a new record of some bytes. */
  share(recordOf: (memory: object) => Draft | undefined, add: (bytes: Uint8Array) => Draft): void {
    for (const [memory, buffers] of this.#byMemory) {
      const whole = recordOf(memory);
      for (const group of whole === undefined ? overlapping(buffers) : [buffers]) {
        const start = whole === undefined ? group[0]!.from : 0;
        const end = group.reduce((last, { to }) => Math.max(last, to), start);
        const bytes = whole ?? add(new Uint8Array(memory, start, end - start));
        for (const { record, from, to } of group)
          record.parts.splice(0, Infinity, "view", "Buffer", bytes, from - start, to - from);
      }
    }
  }
}

/** The groups of two or more that cover a stretch of memory between them. */
function overlapping(buffers: Saved[]): Saved[][] {
  const groups: Saved[][] = [];
  let end = 0;
  for (const buffer of buffers.sort((a, b) => a.from - b.from)) {
    if (buffer.from >= end) groups.push([]);
    groups.at(-1)!.push(buffer);
    end = Math.max(end, buffer.to);
  }
  return groups.filter(({ length }) => length > 1);
}
