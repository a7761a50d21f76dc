import { badArgument } from "../../shared/checks.js";
import type { Node } from "./nodes.js";
import { type Names, Parser } from "./parser.js";
import { HOLE } from "./tokens.js";

export function read(operator: string, source: string | TemplateStringsArray, values: readonly unknown[]): Node {
  const holes = new Map<number, unknown>();
  if (typeof source === "string") {
    const [names = {}] = values;
    if (typeof names !== "object" || names === null) throw badArgument(operator, "an object of named values", names);
    return new Parser(source, holes, names as Names).whole();
  }
  if (!Array.isArray(source?.raw)) throw badArgument(operator, "the text of a pattern", source);
  const text = source.raw.reduce((before, part, i) => {
    holes.set(before.length, values[i - 1]);
    return before + HOLE + part;
  });
  return new Parser(text, holes, {}).whole();
}

/** The tree of a pattern, with your own syntax expanded. It takes a text and names, or a template, as `pattern` does. */
export function parse(text: string, names?: Names): Node;
export function parse(template: TemplateStringsArray, ...values: unknown[]): Node;
export function parse(source: string | TemplateStringsArray, ...values: unknown[]): Node {
  return read("parse", source, values);
}
