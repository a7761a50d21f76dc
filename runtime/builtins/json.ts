"use cps";
// Compiled twins of `JSON.parse` and `JSON.stringify`, for a reviver or a replacer that can suspend.
import { isArray, keys as keysOf } from "../support/originals.js";
import { append, lengthOf } from "./buffers.js";
import { accept, gapOf, type Holder, literalOf, rewound, startWalk } from "./json-values.js";

type Callback = (this: Holder, key: string, value: unknown, ...context: unknown[]) => unknown;

export function parse(source: unknown, reviver: Callback): unknown {
  const text = `${source as string}`;
  let walk = startWalk(text);
  let results: unknown[] = [];
  for (let count = 0; ; count++) {
    const { holder, key, value, context, outer } = walk.place;
    const result = context === undefined ? reviver.call(holder, key, value) : reviver.call(holder, key, value, context);
    if (outer === null) return result;
    // The tree is changed in place, so a run that finds it further on makes its own.
    if (walk.count !== count) walk = rewound(text, results, count);
    results = append(results, count, result);
    accept(walk, result);
  }
}

/** The arrays and objects that are being written, innermost first. */
type Path = { readonly value: object; readonly outer: Path } | null;

export function stringify(value: unknown, replacer: Callback, space: unknown): string | undefined {
  return textOf({ "": value }, "", replacer, gapOf(space), "", null);
}

function textOf(
  holder: Holder,
  key: string,
  replacer: Callback,
  gap: string,
  indent: string,
  path: Path,
): string | undefined {
  let value = holder[key];
  const toJSON = Object(value) === value || typeof value === "bigint" ? (value as Holder)["toJSON"] : undefined;
  if (typeof toJSON === "function") value = toJSON.call(value, key);
  value = replacer.call(holder, key, value);
  const literal = literalOf(value);
  if (literal !== null) return literal;

  const parent = value as Holder;
  for (let open = path; open !== null; open = open.outer)
    if (open.value === parent) throw new TypeError("Converting circular structure to JSON");
  const keys = isArray(parent) ? null : keysOf(parent);
  const count = keys?.length ?? lengthOf(parent);
  const [inside, line] = [{ value: parent, outer: path }, gap && `\n${indent}${gap}`];
  let members = "";
  for (let i = 0; i < count; i++) {
    const name = keys?.[i] ?? `${i}`;
    const member = textOf(parent, name, replacer, gap, indent + gap, inside);
    if (keys !== null && member === undefined) continue;
    const label = keys === null ? "" : `${literalOf(name)}:${gap && " "}`;
    members += `${members && ","}${line}${label}${member ?? "null"}`;
  }
  const body = members && members + (gap && `\n${indent}`);
  return keys === null ? `[${body}]` : `{${body}}`;
}
