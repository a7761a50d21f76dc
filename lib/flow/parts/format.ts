// A large snapshot is stored as a tree of parts, so that its checkpoints share what has not changed.
//
// In the root and in each part, the byte 0xFF, an id and ";" stand for the bytes of the part with that id. With no id
// they stand for 0xFF itself, which is rare because UTF-8 has none.
import { SegnoError } from "segno";

export interface Part {
  readonly id: string;
  readonly bytes: Uint8Array;
}

export const [MARK, END] = [0xff, 0x3b];

export const referenceTo = (id: string): Uint8Array => Buffer.from(`\xff${id};`, "latin1");

const ESCAPED_MARK = referenceTo("");

/** `bytes` as a part has them. */
export function escaped(bytes: Uint8Array): Uint8Array {
  const pieces: Uint8Array[] = [];
  let from = 0;
  for (let at; (at = bytes.indexOf(MARK, from)) >= 0; from = at + 1)
    pieces.push(bytes.subarray(from, at), ESCAPED_MARK);
  return from === 0 ? bytes : Buffer.concat([...pieces, bytes.subarray(from)]);
}

/** No sound tree comes near this. */
const MOST_LEVELS = 32;

function damaged(): SegnoError {
  const message = "A part of this snapshot is missing or altered. Rewind the run, or restore the store from a backup.";
  return new SegnoError("SEGNO_SNAPSHOT_ALTERED", message);
}

/** The `size` bytes that `root` stands for. The snapshot's own checksum shows whether they are the right ones. */
export function assemble(root: Uint8Array, size: number, parts: readonly Part[]): Uint8Array {
  const byId = new Map(parts.map(({ id, bytes }) => [id, bytes]));
  const whole = new Uint8Array(size);
  let length = 0;

  function append(bytes: Uint8Array): void {
    if (length + bytes.length > size) throw damaged();
    whole.set(bytes, length);
    length += bytes.length;
  }

  function expand(bytes: Uint8Array | undefined, level: number): void {
    if (bytes === undefined || bytes.length === 0 || level > MOST_LEVELS) throw damaged();
    const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    let from = 0;
    for (let at; (at = text.indexOf(MARK, from)) >= 0;) {
      const end = text.indexOf(END, at);
      if (end < 0) throw damaged();
      append(text.subarray(from, end === at + 1 ? end : at));
      if (end > at + 1) expand(byId.get(text.toString("latin1", at + 1, end)), level + 1);
      from = end + 1;
    }
    append(text.subarray(from));
  }

  expand(root, 0);
  if (length !== size) throw damaged();
  return whole;
}
