import { badArgument, expectFunction } from "../shared/checks.js";
import { type Bindings, Pattern, Syntax } from "./syntax/embedded.js";
import { isNode, type Node } from "./syntax/nodes.js";
import { read } from "./syntax/parse.js";
import type { Names } from "./syntax/parser.js";
import type { BindingsOf } from "./types.js";

/** Texts that name nothing, so that `pattern("…")` may stand inside a loop. */
const recent = new Map<string, Pattern>();
const MAX_RECENT = 500;

/**
 * Parses a pattern. Values, functions, other patterns and syntax enter it as a template's `${…}`, or by name.
 * The names of the bindings are read from a plain text; to give them types, write `pattern<{ x: number }>(…)`.
 * @example pattern("[?x . !rest ...]")
 * @example pattern("{ age: pred(isAdult ?age) }", { isAdult })
 * @example pattern`{ id: ${id}, name: ?name }`
 */
export function pattern<Text extends string>(text: Text): Pattern<BindingsOf<Text>>;
export function pattern<Bound extends object = Bindings>(source: string | Node, names?: Names): Pattern<Bound>;
export function pattern<Bound extends object = Bindings>(
  template: TemplateStringsArray,
  ...values: unknown[]
): Pattern<Bound>;
export function pattern(source: string | Node | TemplateStringsArray, ...values: unknown[]): Pattern<object> {
  if (typeof source === "string" && values.length === 0) {
    if (recent.size === MAX_RECENT && !recent.has(source)) recent.clear();
    if (!recent.has(source)) recent.set(source, new Pattern(read("pattern", source, values)));
    return recent.get(source)!;
  }
  if (typeof source === "string" || Array.isArray(source)) {
    return new Pattern(read("pattern", source as string | TemplateStringsArray, values));
  }
  if (isNode(source) && source.tag !== "repeat") return new Pattern(source);
  throw badArgument("pattern", "a text, a template or a well-formed tree", source);
}

/**
 * An operator of your own. While a pattern is parsed, `expand` gets the operands as patterns, and returns the pattern
 * that stands for the whole. It takes as many operands as `expand` has parameters, or any number if it has only a rest
 * parameter. `arity` gives the least and the most instead.
 * @example const pair = syntax((a, b) => pattern`[${a} ${b}]`); pattern("pair(?x 0)", { pair })
 */
export function syntax(
  expand: (...operands: Pattern[]) => Pattern<object> | string,
  arity?: readonly [least: number, most: number],
): Syntax {
  expectFunction("syntax", expand);
  arity ??= [expand.length, expand.length || Infinity];
  if (!(arity[0] <= arity[1])) throw badArgument("syntax", "the least and the most operands, as in [1, 2]", arity);
  return new Syntax(expand, arity);
}

export function expectPattern(operator: string, value: unknown): asserts value is Pattern {
  if (!(value instanceof Pattern)) throw badArgument(operator, 'a pattern, as in pattern("[?x ?y]")', value);
}
