import type { Cons } from "./terms.js";
import type { LVar } from "./variables.js";

type Atom = string | number | bigint | boolean | symbol | null | undefined | Date | RegExp | ArrayBufferView;

type Opaque = ReadonlySet<unknown> | ReadonlyMap<unknown, unknown> | ((...args: never[]) => unknown);

type ItemOf<List> = List extends readonly (infer Item)[] ? Item : unknown;

/** The type of a term once all of its variables are bound and replaced. */
export type Resolved<Term> = unknown extends Term
  ? unknown
  : Term extends Atom | Opaque
    ? Term
    : Term extends LVar<infer Value>
      ? Value
      : Term extends Cons<infer Head, infer Tail>
        ? (Resolved<Head> | ItemOf<Resolved<Tail>>)[]
        : { [Key in keyof Term]: Resolved<Term[Key]> };

/** As a method's type, it also takes a function that declares what its untyped variables hold. */
export type Predicate<Values extends readonly unknown[]> = { holds(...values: Values): unknown }["holds"];

type LettersOf<Text> = Text extends `${infer First}${infer Rest}` ? First | LettersOf<Rest> : never;

/** Any names. The usual ones are spelt out, so that `noUncheckedIndexedAccess` does not take them for optional. */
export type Untyped = Record<LettersOf<"abcdefghijklmnopqrstuvwxyz">, unknown> & Record<string, unknown>;
