// Successive snapshots of one computation, written so that what has not changed is the same bytes each time.
import { headerFor, seal } from "./envelope.js";
import { FrozenData } from "./frozen.js";
import { type Layout, toJson } from "./json.js";
import { maxBytesOf, type SerializeOptions } from "./options.js";
import type { Draft } from "./records.js";
import { Places } from "./references.js";
import { Writer } from "./writer.js";

/** A snapshot that is sure to be smaller than this is written as `serialize` writes it. */
const SMALL = 2048;

const SAMPLES = 32;
const encoder = new TextEncoder();

/** The engine's own hash of a very long string is only its length. */
function fingerprintOf(text: string): number {
  const { length } = text;
  const stride = Math.floor(length / SAMPLES);
  let hash = length;
  for (let i = 0; i < SAMPLES; i++) {
    const ends = text.charCodeAt(i) ^ (text.charCodeAt(length - 1 - i) << 8);
    hash = Math.imul(hash ^ ends ^ (text.charCodeAt(i * stride) << 16), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return hash >> 2;
}

/**
 * For libraries that save one computation again and again, and store only what is new. It does not encode a long string
 * twice, nor walk deeply frozen data again.
 */
export class Serializer {
  readonly #options: SerializeOptions;
  readonly #maxBytes: number;
  readonly #frozen = new FrozenData();
  /** The long strings of this snapshot and of the one before, by fingerprint. */
  #strings = new Map<number, readonly [text: string, json: Uint8Array]>();
  #earlier = this.#strings;

  /** `options` are those of `serialize`, and apply to every snapshot. */
  constructor(options: SerializeOptions = {}) {
    this.#maxBytes = maxBytesOf("Serializer", options, "copyData", "start");
    this.#options = options;
  }

  /** Bytes that make a snapshot of `value` when they are joined. A piece may come again as the same object, so change none. */
  pieces(value: unknown): Uint8Array[] {
    this.#frozen.begin();
    const writer = new Writer(this.#options, this.#maxBytes, this.#frozen);
    const records = writer.write(value);
    if (writer.size < SMALL && !writer.hasBlocks) return (this.#strings.clear(), [seal(records, this.#maxBytes)]);
    [this.#earlier, this.#strings] = [this.#strings, new Map()];
    const payload = this.#encode(records, 0);
    this.#frozen.end(records, (some) => this.#encode(some, 1));
    this.#earlier = this.#strings;
    return [headerFor(payload, this.#maxBytes), ...payload];
  }

  /** `trim` is how many bytes to leave off each end: 1 for the brackets of the list. */
  #encode(records: readonly Draft[], trim: number): Uint8Array[] {
    const insertions: [at: number, pieces: readonly Uint8Array[]][] = [];
    const layout: Layout = {
      places: new Places(),
      insert: (at, item) => insertions.push([at, typeof item === "string" ? [this.#jsonOf(item)] : item.pieces]),
    };
    const bytes = toJson(records, 0, layout);
    const pieces: Uint8Array[] = [];
    let from = trim;
    for (const [at, inserted] of insertions) {
      pieces.push(bytes.subarray(from, (from = at)));
      for (const piece of inserted) pieces.push(piece);
    }
    pieces.push(bytes.subarray(from, bytes.length - trim));
    return pieces;
  }

  #jsonOf(text: string): Uint8Array {
    const key = fingerprintOf(text);
    let entry = this.#strings.get(key);
    if (entry?.[0] !== text) entry = this.#earlier.get(key);
    if (entry?.[0] !== text) entry = [text, encoder.encode(JSON.stringify(text))];
    this.#strings.set(key, entry);
    return entry[1];
  }
}
