// Records as JSON in UTF-8. They go straight to bytes: for a small snapshot, `JSON.stringify` and a `TextEncoder` take
// longer than finding the records does.
import type { Block } from "./frozen.js";
import type { Instant } from "./kinds/state.js";
import { Draft } from "./records.js";
import type { Places } from "./references.js";

const OPEN = 0x5b;
const CLOSE = 0x5d;
const COMMA = 0x2c;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const SPACE = 0x20;
const TILDE = 0x7e;
const ZERO = 0x30;
const MINUS = 0x2d;

/** No field but a string takes more bytes than this, with the brackets and commas around it. */
const LONGEST_FIELD = 32;
/** The engine is quicker with a longer string. */
const LONGEST_COPIED = 128;

const encoder = new TextEncoder();
/** Writing runs none of the program's code, so every snapshot can begin in the same buffer. */
const scratch = new Uint8Array(16_384);

/** With one of these, references are relative, and the caller puts in the blocks and the long strings. */
export interface Layout {
  readonly places: Places;
  insert(at: number, item: string | Block): unknown;
}

const SHORTEST_INSERTED = 1024;

/** The JSON of `records`, after `margin` bytes that the caller must fill. */
export function toJson(records: readonly Draft[], margin: number, layout?: Layout): Uint8Array {
  let bytes: Uint8Array = scratch;
  let at = margin;
  for (let r = 0; r < records.length; r++) {
    const { parts, index, block } = records[r]!;
    bytes[at++] = r === 0 ? OPEN : COMMA;
    if (block !== undefined) {
      bytes = withRoom(bytes, at + LONGEST_FIELD);
      layout!.insert(at, block);
      layout!.places.forget();
      continue;
    }
    for (let p = 0; p < parts.length; p++) {
      const field = parts[p];
      bytes[at++] = p === 0 ? OPEN : COMMA;
      if (typeof field !== "string") {
        bytes = withRoom(bytes, at + LONGEST_FIELD);
        const isRelative = layout !== undefined && field instanceof Draft;
        at = isRelative ? putRelative(bytes, at, index, field.index, layout.places) : putField(bytes, at, field);
        continue;
      }
      if (layout !== undefined && field.length >= SHORTEST_INSERTED) {
        bytes = withRoom(bytes, at + LONGEST_FIELD);
        layout.insert(at, field);
        continue;
      }
      bytes = withRoom(bytes, at + field.length + LONGEST_FIELD);
      if (putPlainString(bytes, at, field)) at += field.length + 2;
      else {
        const quoted = JSON.stringify(field);
        bytes = withRoom(bytes, at + 3 * quoted.length + LONGEST_FIELD);
        at += encoder.encodeInto(quoted, bytes.subarray(at)).written;
      }
    }
    bytes[at++] = CLOSE;
  }
  bytes[at++] = CLOSE;
  return bytes.slice(0, at);
}

function withRoom(bytes: Uint8Array, size: number): Uint8Array {
  if (size <= bytes.length) return bytes;
  const larger = new Uint8Array(Math.max(size, 2 * bytes.length));
  larger.set(bytes);
  return larger;
}

/** Writes a short string that has no escapes and is all ASCII, and gives whether this is one. */
function putPlainString(bytes: Uint8Array, at: number, text: string): boolean {
  const { length } = text;
  if (length > LONGEST_COPIED) return false;
  bytes[at++] = QUOTE;
  for (let i = 0; i < length; i++) {
    const code = text.charCodeAt(i);
    if (code < SPACE || code > TILDE || code === QUOTE || code === BACKSLASH) return false;
    bytes[at++] = code;
  }
  bytes[at] = QUOTE;
  return true;
}

// Each of these gives the position after what it wrote.

function putField(bytes: Uint8Array, at: number, field: unknown): number {
  if (typeof field === "number") return putNumber(bytes, at, field);
  if (field === null) return putAscii(bytes, at, "null");
  if (typeof field === "boolean") return putAscii(bytes, at, field ? "true" : "false");
  if (field === undefined) return putAscii(bytes, at, "[]");
  if (!(field instanceof Draft)) return putNumber(bytes, at, (field as Instant).toJSON());
  bytes[at] = OPEN;
  const end = putNumber(bytes, at + 1, field.index);
  bytes[end] = CLOSE;
  return end + 1;
}

function putRelative(bytes: Uint8Array, at: number, from: number, to: number, places: Places): number {
  const base = places.baseFor(from, to);
  const distance = to - places.indexOf(from, base);
  places.note(base, distance, to);
  bytes[at++] = OPEN;
  if (distance < 0) bytes[at++] = MINUS;
  at = putNumber(bytes, at, Math.abs(distance));
  bytes[at++] = COMMA;
  bytes[at++] = ZERO + base;
  bytes[at] = CLOSE;
  return at + 1;
}

function putNumber(bytes: Uint8Array, at: number, number: number): number {
  if (number < 0 || number !== (number | 0)) return putAscii(bytes, at, String(number));
  let end = at + 1;
  for (let rest = number; rest > 9; rest = (rest / 10) | 0) end++;
  for (let i = end - 1, rest = number; i >= at; i--, rest = (rest / 10) | 0) bytes[i] = ZERO + (rest % 10);
  return end;
}

function putAscii(bytes: Uint8Array, at: number, text: string): number {
  for (let i = 0; i < text.length; i++) bytes[at++] = text.charCodeAt(i);
  return at;
}
