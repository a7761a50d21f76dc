// Cuts bytes where their content says, so that an insertion moves only the cuts near it. Each cut is where a rolling hash
// is least, which also gives equal chunks for bytes that repeat. The hash is Gear, as in FastCDC (USENIX ATC 2016).
// Changing any of this is safe: stored parts are then only shared less.
import { END, MARK } from "./format.js";

/** The least length of a chunk: for records, for a long string, and for references, which each change rewrites at every level. */
export const [DATA, TEXT, REFERENCES] = [512, 2048, 128];

/** The longest chunk is this many times the shortest. */
export const SPREAD = 4;

/** The hash depends on this many bytes. */
const WINDOW = 32;

const GEAR = Int32Array.from({ length: 256 }, (_, byte) => {
  const mixed = Math.imul(byte + 1, 0x9e3779b1);
  const again = Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b);
  return Math.imul(again ^ (again >>> 13), 0xc2b2ae35) ^ (again >>> 16);
});

function nextCut(bytes: Uint8Array, from: number, shortest: number): number {
  const [first, last] = [from + shortest, from + SPREAD * shortest];
  if (last >= bytes.length) return bytes.length;
  let [cut, least] = [last, 0x7fffffff];
  for (let at = first - WINDOW, hash = 0; at < last; at++) {
    hash = ((hash << 1) + GEAR[bytes[at]!]!) | 0;
    if (hash < least && at >= first) [cut, least] = [at, hash];
  }
  return cut;
}

/** No reference is longer than this. */
const LONGEST_REFERENCE = 40;

/** `cut`, or the start of the reference that it is in. */
function outsideReference(bytes: Uint8Array, cut: number): number {
  for (let at = cut - 1; at >= cut - LONGEST_REFERENCE && bytes[at] !== END; at--) if (bytes[at] === MARK) return at;
  return cut;
}

export function chunksOf(bytes: Uint8Array, shortest: number): Uint8Array[] {
  const chunks: Uint8Array[] = [];
  for (let from = 0; from < bytes.length;)
    chunks.push(bytes.subarray(from, (from = outsideReference(bytes, nextCut(bytes, from, shortest)))));
  return chunks;
}
