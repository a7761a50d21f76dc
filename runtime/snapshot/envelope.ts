// The bytes around the records: "SGNO", the version, the payload's length and its CRC-32, then the payload.
import { badArgument, SegnoError } from "../errors.js";
import { malformed, tooLarge } from "./errors.js";
import { toJson } from "./json.js";
import type { Draft } from "./records.js";
import { makeAbsolute } from "./references.js";
import { fromVersion1 } from "./upgrade.js";

export const VERSION = 2;
export const DEFAULT_MAX_BYTES = 64 * 2 ** 20;

const MAGIC = [..."SGNO"].map((letter) => letter.charCodeAt(0));
const [VERSION_AT, LENGTH_AT, CHECKSUM_AT, PAYLOAD_AT] = [4, 5, 9, 13];

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  for (let bit = 0; bit < 8; bit++) byte = byte & 1 ? 0xedb88320 ^ (byte >>> 1) : byte >>> 1;
  return byte;
});

function portableCrc32(bytes: Uint8Array, before = 0): number {
  let crc = ~before;
  for (let i = 0; i < bytes.length; i++) crc = CRC_TABLE[(crc ^ bytes[i]!) & 255]! ^ (crc >>> 8);
  return ~crc >>> 0;
}

type Zlib = { crc32?(bytes: Uint8Array, before?: number): number };
const host = globalThis as { process?: { getBuiltinModule?(name: "zlib"): Zlib } };

const crc32 = host.process?.getBuiltinModule?.("zlib").crc32 ?? portableCrc32;

const decoder = new TextDecoder();

export function checkSize(size: number, maxBytes: number): void {
  if (size <= maxBytes) return;
  throw tooLarge(`larger than ${maxBytes} bytes`, "Store big data elsewhere and keep only its key, or raise maxBytes.");
}

function putUint32(bytes: Uint8Array, at: number, value: number): void {
  for (let i = 0; i < 4; i++) bytes[at + i] = value >>> (24 - 8 * i);
}

function withHeader(bytes: Uint8Array, length: number, checksum: number): Uint8Array {
  for (let i = 0; i < MAGIC.length; i++) bytes[i] = MAGIC[i]!;
  bytes[VERSION_AT] = VERSION;
  putUint32(bytes, LENGTH_AT, length);
  putUint32(bytes, CHECKSUM_AT, checksum);
  return bytes;
}

export function seal(records: readonly Draft[], maxBytes: number): Uint8Array {
  const bytes = toJson(records, PAYLOAD_AT);
  checkSize(bytes.length, maxBytes);
  return withHeader(bytes, bytes.length - PAYLOAD_AT, crc32(bytes.subarray(PAYLOAD_AT)));
}

/** What goes before a payload that is in pieces, none of them empty. */
export function headerFor(payload: readonly Uint8Array[], maxBytes: number): Uint8Array {
  const length = payload.reduce((sum, piece) => sum + piece.length, 0);
  checkSize(PAYLOAD_AT + length, maxBytes);
  const checksum = payload.reduce((before, piece) => crc32(piece, before), 0);
  return withHeader(new Uint8Array(PAYLOAD_AT), length, checksum);
}

export const checksumOf = (bytes: Uint8Array): number =>
  new DataView(bytes.buffer, bytes.byteOffset).getUint32(CHECKSUM_AT);

function truncated(length: number): SegnoError {
  return new SegnoError(
    "SEGNO_SNAPSHOT_TRUNCATED",
    `This snapshot is truncated: it ends after ${length} bytes. Restore it from a good copy.`,
  );
}

/** The records, each an array that begins with its tag. */
export function unseal(operator: string, bytes: Uint8Array, maxBytes: number): unknown[][] {
  if (!ArrayBuffer.isView(bytes) || bytes.BYTES_PER_ELEMENT !== 1)
    throw badArgument(operator, "the Uint8Array that serialize gave", bytes);
  checkSize(bytes.length, maxBytes);
  if (MAGIC.some((byte, i) => i < bytes.length && bytes[i] !== byte)) {
    const message =
      "These bytes are not a snapshot, or their start was altered. Pass what serialize gave, and store it as binary, not as text.";
    throw new SegnoError("SEGNO_SNAPSHOT_ALTERED", message);
  }
  if (bytes[VERSION_AT]! > VERSION) {
    const message = `This snapshot has format version ${bytes[VERSION_AT]}, which is newer than this segno reads (${VERSION}). Upgrade segno.`;
    throw new SegnoError("SEGNO_SNAPSHOT_TOO_NEW", message);
  }
  if (bytes.length < PAYLOAD_AT) throw truncated(bytes.length);
  const header = new DataView(bytes.buffer, bytes.byteOffset);
  const payload = bytes.subarray(PAYLOAD_AT);
  const isIntact = header.getUint32(CHECKSUM_AT) === crc32(payload);
  if (!isIntact && payload.length < header.getUint32(LENGTH_AT)) throw truncated(bytes.length);
  if (!isIntact || payload.length !== header.getUint32(LENGTH_AT) || bytes[VERSION_AT] === 0)
    throw malformed("its checksum or its header does not match its contents");
  const records = parse(payload);
  const isRecord = (record: unknown): boolean => Array.isArray(record) && typeof record[0] === "string";
  if (!Array.isArray(records) || records.length === 0 || !records.every(isRecord))
    throw malformed("it holds no list of records");
  if (bytes[VERSION_AT] === 1) return fromVersion1(records as unknown[][]);
  makeAbsolute(records as unknown[][]);
  return records as unknown[][];
}

function parse(payload: Uint8Array): unknown {
  try {
    return JSON.parse(decoder.decode(payload));
  } catch {
    return undefined;
  }
}
