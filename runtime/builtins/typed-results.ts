// Making the typed arrays that the twins in `typed-arrays.ts` give.
import type { Constructor, Destination } from "./buffers.js";

export const TypedArray = Object.getPrototypeOf(Uint8Array) as { prototype: object };

const getter = (key: PropertyKey): (() => unknown) => Object.getOwnPropertyDescriptor(TypedArray.prototype, key)!.get!;
const [length, tag] = [getter("length"), getter(Symbol.toStringTag)];

/** The name of its built-in class, if it is a typed array. */
const kindOf = (value: unknown): string | undefined => tag.call(value) as string | undefined;

/** It is 0 for anything but a typed array that can be read. */
export function typedLength(value: unknown): number {
  return kindOf(value) === undefined ? 0 : (length.call(value) as number);
}

export function builtInTypeOf(source: object): Constructor {
  return (globalThis as unknown as Record<string, Constructor>)[kindOf(source)!]!;
}

/** The class of the result of `map` or `filter`. */
export function typedSpeciesOf(source: object): Constructor {
  const type: unknown = source.constructor;
  if (type === undefined) return builtInTypeOf(source);
  if (Object(type) !== type) throw new TypeError("The .constructor property is not an object");
  return (type as { [Symbol.species]?: Constructor })[Symbol.species] ?? builtInTypeOf(source);
}

function construct(type: Constructor, size: number): unknown[] {
  const made = new type(size);
  if (kindOf(made) === undefined) throw new TypeError("The constructor did not give a typed array");
  if (typedLength(made) < size)
    throw new TypeError("Derived TypedArray constructor created an array which was too small");
  return made;
}

export interface TypedDestination extends Destination {
  readonly length: number;
  readonly isBig: boolean;
}

export function typedDestination(type: Constructor, size: number): TypedDestination {
  const unused = construct(type, size);
  return { type, length: size, unused, isBig: kindOf(unused)!.startsWith("Big") };
}

/** Converts an item as storing it does, which may run its code or throw. */
export function converted(to: TypedDestination, item: unknown): number | bigint {
  return to.isBig ? BigInt.asIntN(64, item as bigint) : +(item as number);
}

/** A result that the caller owns, with the first items of `buffer`. */
export function deliverTyped(to: TypedDestination, buffer: unknown[]): unknown[] {
  const result = to.unused ?? construct(to.type, to.length);
  to.unused = null;
  for (let i = 0; i < to.length; i++) result[i] = buffer[i];
  return result;
}
