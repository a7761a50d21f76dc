// The built-in operators, each as a function from its parsed operands to a node.
import { type Host, isConstant, isVariable, type Node } from "./nodes.js";

/** Predicates that `pred` and `app` know by name. */
export const STOCK: Readonly<Record<string, Host>> = {
  isNumber: (value) => typeof value === "number",
  isString: (value) => typeof value === "string",
  isBoolean: (value) => typeof value === "boolean",
  isSome: (value) => value !== null && value !== undefined,
};

/** Throws a syntax error that points at an operand. */
export type Refuse = (operand: number, expected: string) => never;

export interface Operator {
  readonly arity: readonly [least: number, most: number];
  readonly build: (operands: Node[], refuse: Refuse) => Node;
}

function hostOf([first]: Node[], refuse: Refuse): Host {
  const value = isConstant(first!) ? first.value : undefined;
  if (typeof value === "function") return value as Host;
  if (typeof value === "string" && Object.hasOwn(STOCK, value)) return STOCK[value]!;
  return refuse(0, "a function. Pass it as ${fn} in a template, or by name, as in pattern(text, { fn })");
}

const call = (tag: "pred" | "app"): Operator => ({
  arity: [1, Infinity],
  build: (operands, refuse) => ({ tag, fn: hostOf(operands, refuse), patterns: operands.slice(1) }),
});

/** `scan` and `with` are not here, as their operands have a grammar of their own. */
export const OPERATORS: Readonly<Record<string, Operator>> = {
  and: { arity: [0, Infinity], build: (patterns) => ({ tag: "and", patterns }) },
  or: { arity: [0, Infinity], build: (patterns) => ({ tag: "or", patterns }) },
  not: { arity: [1, 1], build: ([pattern]) => ({ tag: "not", pattern: pattern! }) },
  pred: call("pred"),
  app: call("app"),
  some: { arity: [0, Infinity], build: (patterns) => ({ tag: "pred", fn: STOCK.isSome!, patterns }) },
  guard: { arity: [1, 1], build: (operands, refuse) => ({ tag: "guard", fn: hostOf(operands, refuse) }) },
  let: {
    arity: [2, 2],
    build: ([pattern, source], refuse) =>
      isConstant(source!) ? { tag: "let", pattern: pattern!, value: source.value } : refuse(1, "a value or a function"),
  },
  re: {
    arity: [1, 2],
    build: ([first, pattern = null], refuse) =>
      first!.tag === "value" && first!.value instanceof RegExp
        ? { tag: "regex", regex: first!.value, pattern }
        : refuse(0, "a regular expression, as in re(/a+/)"),
  },
  $: {
    arity: [1, 2],
    build(operands, refuse) {
      const context = operands.length === 2 ? operands[0]! : null;
      if (context !== null && !isVariable(context)) return refuse(0, "a variable for the context");
      return { tag: "subtree", context, pattern: operands.at(-1)! };
    },
  },
};
