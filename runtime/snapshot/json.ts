// Records as JSON in UTF-8. They go straight to bytes: for a small snapshot, `JSON.stringify` and a `TextEncoder` take
// longer than finding the records does.
import type { Instant } from "./kinds/state.js";
import { Draft } from "./records.js";

const OPEN = 0x5b;
const CLOSE = 0x5d;
const COMMA = 0x2c;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const SPACE = 0x20;
const TILDE = 0x7e;
const ZERO = 0x30;

/** No field but a string takes more bytes than this, with the brackets and commas around it. */
const LONGEST_FIELD = 32;
/** The engine is quicker with a longer string. */
const LONGEST_COPIED = 128;

const encoder = new TextEncoder();
/** Writing runs none of the program's code, so every snapshot can begin in the same buffer. */
const scratch = new Uint8Array(16_384);

/** The JSON of `records`, after `margin` bytes that the caller must fill. */
export function toJson(records: readonly Draft[], margin: number): Uint8Array {
  let bytes: Uint8Array = scratch;
  let at = margin;
  for (let r = 0; r < records.length; r++) {
    const { parts } = records[r]!;
    bytes[at++] = r === 0 ? OPEN : COMMA;
    for (let p = 0; p < parts.length; p++) {
      const field = parts[p];
      bytes[at++] = p === 0 ? OPEN : COMMA;
      if (typeof field !== "string") {
        bytes = withRoom(bytes, at + LONGEST_FIELD);
        at = putField(bytes, at, field);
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
