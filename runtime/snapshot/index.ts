// `segno/snapshot`. docs/snapshots.md has the format.
import { seal, unseal } from "./envelope.js";
import { type DeserializeOptions, maxBytesOf, type SerializeOptions } from "./options.js";
import { type FrameOutline, Outliner } from "./outline.js";
import { Reader } from "./reader.js";
import { Writer } from "./writer.js";

export { type ClassCodec, registerClass } from "../classes.js";
export { type Migration, registerMigration, type SuspensionPoint } from "../migrations.js";
export type { CallPlace, DeserializeOptions, SerializeOptions } from "./options.js";
export { codeVersion, hasSite, siteOf } from "./code/versions.js";
export { Serializer } from "./serializer.js";
export { Start } from "./start.js";
export type { FrameOutline } from "./outline.js";

/**
 * Saves a continuation, or any value that holds some, with the live variables and all that they reach.
 * Module-level bindings, imports and built-ins go by name. It throws, and changes nothing, if a value cannot be saved.
 */
export function serialize(value: unknown, options: SerializeOptions = {}): Uint8Array {
  const maxBytes = maxBytesOf("serialize", options, "copyData", "start");
  return seal(new Writer(options, maxBytes).write(value), maxBytes);
}

/**
 * Makes a new copy of what `serialize` saved, in this process or another. The modules that hold its code must be loaded.
 * It throws `SEGNO_SNAPSHOT_MISMATCH` if that code has changed in a way that the snapshot cannot follow.
 */
export function deserialize<T = (value?: unknown) => unknown>(bytes: Uint8Array, options: DeserializeOptions = {}): T {
  return new Reader(
    unseal("deserialize", bytes, maxBytesOf("deserialize", options, "migration", "start", "onSkipped")),
    options,
  ).read() as T;
}

/** The stack of each continuation in a snapshot, innermost frame first. It needs none of the snapshot's code. */
export function outline(bytes: Uint8Array): FrameOutline[][] {
  return new Outliner(unseal("outline", bytes, Infinity)).stacks();
}

/** Text that shows a snapshot's stacks and variables, with source lines. It needs none of the snapshot's code. */
export function describe(bytes: Uint8Array): string {
  const outliner = new Outliner(unseal("describe", bytes, Infinity));
  const stacks = outliner.stacks();
  const linesOf = ({ function: name, file, line, call, variables }: FrameOutline): string[] => [
    `  at ${name || "(anonymous)"} (${file}:${line}), waiting for ${call}`,
    ...Object.entries(variables).map(([variable, preview]) => `      ${variable} = ${preview}`),
  ];
  const body = stacks.flatMap((stack, i) => [
    stacks.length > 1 ? `Continuation ${i + 1}` : "Continuation",
    ...stack.flatMap(linesOf),
  ]);
  return [`Snapshot of ${bytes.length} bytes`, ...(stacks.length === 0 ? [`  ${outliner.preview()}`] : body)].join(
    "\n",
  );
}
