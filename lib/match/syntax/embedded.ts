// The two kinds of value that mean more to the parser than themselves.
import { registerClass } from "segno";
import type { Node } from "./nodes.js";

/** What a match binds, by bare name: `?x` as `x`, and `!xs` as the array `xs`. */
export type Bindings = Record<string, unknown>;

declare const binds: unique symbol;

/** A parsed pattern. `Bound` is the type of its bindings; nothing checks that at run time. */
export class Pattern<Bound extends object = Bindings> {
  declare readonly [binds]?: Bound;
  /** For the functions of `segno/match/syntax`. */
  readonly tree: Node;
  /** @internal What the matcher and the builder have made of the tree, each on first use. */
  readonly prepared: { first?: unknown; every?: unknown; template?: unknown };

  /** @internal */
  constructor(tree: Node) {
    this.tree = tree;
    this.prepared = { first: undefined, every: undefined, template: undefined };
  }
}

registerClass(Pattern, "segno.match.Pattern", { save: ({ tree }) => tree, load: (tree) => new Pattern(tree) });

/** An operator of your own, from `syntax`. */
export class Syntax {
  /** @internal */
  readonly expand: (...operands: Pattern[]) => Pattern<object> | string;
  /** The least and the most operands that it takes. */
  readonly arity: readonly [least: number, most: number];

  /** @internal */
  constructor(expand: Syntax["expand"], arity: Syntax["arity"]) {
    this.expand = expand;
    this.arity = arity;
  }
}
