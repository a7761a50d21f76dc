// Reads the names of the variables out of a pattern's text, as a type.
import type { Bindings } from "./syntax/embedded.js";

type CharactersOf<Text, Found = never> = Text extends `${infer First}${infer Rest}`
  ? CharactersOf<Rest, Found | First>
  : Found;

type Boundary = CharactersOf<" \n\r\t,.:&()[]{}?!*%~=+/<>^|\"'">;

type NameAtStart<Text, Name extends string = ""> = Text extends `${infer First}${infer Rest}`
  ? First extends Boundary
    ? Name
    : NameAtStart<Rest, `${Name}${First}`>
  : Name;

type NamesAfter<Sigil extends string, Text, Found = never> = Text extends `${string}${Sigil}${infer Rest}`
  ? NamesAfter<Sigil, Rest, Found | NameAtStart<Rest>>
  : Exclude<Found, "">;

type Merged<Fields> = { [Name in keyof Fields]: Fields[Name] } & {};

/** `BindingsOf<"[?x . !rest ...]">` is `{ x: unknown; rest: unknown[] }`. */
export type BindingsOf<Text extends string> = string extends Text
  ? Bindings
  : Merged<Record<NamesAfter<"?", Text> | NamesAfter<"*", Text>, unknown> & Record<NamesAfter<"!", Text>, unknown[]>>;
