// Primitives that JSON lacks, and the built-in containers without any properties that a program added to them.
import { count, expectType, instanceOf, text } from "../errors.js";
import { readMember } from "../names/paths.js";
import { Draft, draft, type Kind, kind, pairsOf } from "../records.js";
import type { Writer } from "../writer.js";
import { isA } from "./realms.js";
import { webContainerOf } from "./web.js";

type Constructor = new (...args: unknown[]) => object;

const constructors = (names: string): Map<string, Constructor> =>
  new Map(
    names
      .split(" ")
      .flatMap((name) => (name in globalThis ? [[name, readMember(globalThis, name) as Constructor] as const] : [])),
  );

const ERRORS = constructors("EvalError RangeError ReferenceError SyntaxError TypeError URIError AggregateError Error");
const VIEWS = constructors(
  "Int8Array Uint8Array Uint8ClampedArray Int16Array Uint16Array Int32Array Uint32Array Float16Array Float32Array " +
    "Float64Array BigInt64Array BigUint64Array DataView",
);
const BOXES = [String, Number, Boolean] as Constructor[];

/** Node's Buffer, where there is one. */
const NodeBuffer = (
  globalThis as {
    Buffer?: { prototype: object; from(bytes: Uint8Array | ArrayBuffer, offset?: number, length?: number): object };
  }
).Buffer;

export function draftOfPrimitive(value: number | bigint | symbol): Draft {
  if (typeof value === "number") return draft("number", Object.is(value, -0) ? "-0" : String(value));
  if (typeof value === "bigint") return draft("bigint", String(value));
  return draft(Symbol.keyFor(value) === undefined ? "symbol" : "registered symbol", value.description);
}

function toBase64(bytes: Uint8Array, writer: Writer): string {
  writer.expectBytes((bytes.length * 4) / 3);
  let binary = "";
  for (let at = 0; at < bytes.length; at += 8192) binary += String.fromCharCode(...bytes.subarray(at, at + 8192));
  return btoa(binary);
}

export const draftOfBytes = (bytes: Uint8Array, writer: Writer): Draft => draft("bytes", toBase64(bytes, writer));

function fromBase64(encoded: unknown): Uint8Array {
  const binary = atob(text(encoded));
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}

/** A container, the prototype that its record gives it, and the own keys that the record leaves out. */
export type Container = [draft: Draft, prototype: object, keys: PropertyKey[]];

function containerOfArray(array: unknown[], writer: Writer): Container {
  // This finds a long array at once, and a sparse one at its first hole.
  let filled = 0;
  while (filled < array.length && filled in array) if (++filled % 65_536 === 0) writer.expectBytes(2 * filled);
  const keys = Reflect.ownKeys(array);
  if (filled < array.length)
    return [draft("sparse array", array.length), Array.prototype, keys.filter((key) => key !== "length")];
  const parts: unknown[] = ["array"];
  for (let i = 0; i < filled; i++) parts.push(array[i]);
  return [new Draft(parts), Array.prototype, keys.slice(filled + 1)];
}

function containerOfView(view: ArrayBufferView, writer: Writer): Container {
  const { buffer, byteOffset, byteLength } = view;
  if (Object.getPrototypeOf(view) === NodeBuffer?.prototype)
    return [
      writer.buffers.note(view, draft("Buffer", toBase64(view as Uint8Array, writer))),
      NodeBuffer!.prototype,
      [],
    ];
  const [name, type] = [...VIEWS].find(([, candidate]) => isA(view, candidate)) ?? ["Uint8Array", Uint8Array];
  const length = isA(view, DataView) ? byteLength : (view as Uint8Array).length;
  return [draft("view", name, buffer, byteOffset, length), type.prototype as object, []];
}

export function containerOf(value: object, writer: Writer): Container | undefined {
  if (Array.isArray(value)) return containerOfArray(value, writer);
  if (ArrayBuffer.isView(value)) return containerOfView(value, writer);
  const keys = Reflect.ownKeys(value);
  const parts: unknown[] = [];
  if (isA(value, Map)) {
    Map.prototype.forEach.call(value, (item, key) => parts.push(key, item));
    return [new Draft(["map", ...parts]), Map.prototype, keys];
  }
  if (isA(value, Set)) return [new Draft(["set", ...Set.prototype.values.call(value)]), Set.prototype, keys];
  if (isA(value, Date)) return [draft("date", Date.prototype.getTime.call(value)), Date.prototype, keys];
  if (isA(value, RegExp))
    return [
      draft("regexp", value.source, value.flags, value.lastIndex),
      RegExp.prototype,
      keys.filter((key) => key !== "lastIndex"),
    ];
  if (isA(value, ArrayBuffer)) return [draftOfBytes(new Uint8Array(value), writer), ArrayBuffer.prototype, keys];
  if (isA(value, Error)) {
    const [name, type] = [...ERRORS].find(([, candidate]) => isA(value, candidate))!;
    return [draft("error", name), type.prototype as object, keys];
  }
  const box = BOXES.find((type) => isA(value, type));
  if (box !== undefined)
    return [draft("boxed", Reflect.apply(box.prototype.valueOf, value, [])), box.prototype, box === String ? [] : keys];
  if (Object.prototype.toString.call(value) !== "[object Arguments]") return webContainerOf(value, writer);
  return [draft("arguments", ...Array.from(value as ArrayLike<unknown>)), Object.prototype, []];
}

function lookUp(table: Map<string, Constructor>, name: unknown): Constructor {
  expectType(table.has(text(name)), "the name of a built-in class");
  return table.get(name as string)!;
}

function argumentsOf(): IArguments {
  // oxlint-disable-next-line prefer-rest-params -- this object is what was saved
  return arguments;
}

/** A kind whose objects an `extended` record may add to. */
const owned = <T>({ needs, create, fill }: Kind<T>): Kind =>
  kind({ needs, fill, create: (fields, reader) => reader.own(create(fields, reader)) });

export const DATA_KINDS = {
  number: kind({ needs: 1, create: ([digits]) => Number(text(digits)) }),
  bigint: kind({ needs: 1, create: ([digits]) => BigInt(text(digits)) }),
  symbol: kind({
    needs: 1,
    create: ([description]) => Symbol(description === undefined ? undefined : text(description)),
  }),
  "registered symbol": kind({ needs: 1, create: ([key]) => Symbol.for(text(key)) }),
  array: owned<unknown[]>({
    needs: 0,
    create: () => [],
    fill: (array, items) => items.forEach((item, i) => (array[i] = item)),
  }),
  "sparse array": owned({ needs: 1, create: ([length]) => Object.assign([], { length: count(length) }) }),
  map: owned({
    needs: 0,
    create: () => new Map(),
    fill: (map, fields) => pairsOf(fields).forEach(([key, item]) => Map.prototype.set.call(map, key, item)),
  }),
  set: owned({
    needs: 0,
    create: () => new Set(),
    fill: (set, items) => items.forEach((item) => Set.prototype.add.call(set, item)),
  }),
  date: owned({ needs: 1, create: ([time]) => new Date(typeof time === "number" ? time : NaN) }),
  regexp: owned({
    needs: 3,
    create: ([source, flags, lastIndex]) => Object.assign(new RegExp(text(source), text(flags)), { lastIndex }),
  }),
  bytes: owned({ needs: 1, create: ([encoded]) => fromBase64(encoded).buffer }),
  Buffer: owned({ needs: 1, create: ([encoded]) => NodeBuffer?.from(fromBase64(encoded)) ?? fromBase64(encoded) }),
  view: owned({
    needs: 4,
    create([name, buffer, offset, length]) {
      const place = [instanceOf(ArrayBuffer, buffer), count(offset), count(length)] as const;
      if (name === "Buffer") return NodeBuffer?.from(...place) ?? new Uint8Array(...place);
      return new (lookUp(VIEWS, name))(...place);
    },
  }),
  error: owned({
    needs: 1,
    create([name]) {
      const error = new (lookUp(ERRORS, name))(name === "AggregateError" ? [] : undefined);
      for (const key of Reflect.ownKeys(error)) Reflect.deleteProperty(error, key);
      return error;
    },
  }),
  boxed: owned({
    needs: 1,
    create([value]) {
      expectType(Object(value) !== value, "a primitive");
      return Object(value) as object;
    },
  }),
  arguments: owned({
    needs: 0,
    create: () => argumentsOf(),
    fill: (args, items) => items.forEach((item) => Array.prototype.push.call(args, item)),
  }),
};
