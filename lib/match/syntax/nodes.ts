import { badArgument } from "../../shared/checks.js";

/** A function of the user's. */
export type Host = (value: never) => unknown;

/** What every collection may have: `& rest`, and `:as variable`. */
interface Collection {
  readonly rest: Node | null;
  readonly as: Node | null;
}

interface Named {
  readonly name: string;
}

interface Items {
  readonly items: readonly Node[];
}

interface Entries {
  readonly entries: readonly { readonly key: Node; readonly value: Node }[];
}

interface Patterns {
  readonly patterns: readonly Node[];
}

interface Fields {
  /** `1`, `"text"`, `word`, `null` */
  literal: { readonly value: string | number | bigint | boolean | null | undefined };
  /** `${value}` or `~name`, for anything that is not a literal */
  value: { readonly value: unknown };
  /** `_` */
  wildcard: unknown;
  /** `?x` */
  logic: Named;
  /** `!xs` */
  memory: Named;
  /** `*x` */
  latest: Named;
  /** `%r` */
  reference: Named;
  /** `items ...`, `items ..2` or `items ..?count`, only among the items of an array, a list or a scan */
  repeat: Items & { readonly min: number; readonly count: Node | null };
  /** `[…]` */
  array: Items & Collection;
  /** `(…)` */
  list: Items & Collection;
  /** `Set{…}` */
  set: Items & Collection;
  /** `{…}` */
  object: Entries & Collection;
  /** `Map{…}` */
  map: Entries & Collection;
  scan: Items;
  and: Patterns;
  or: Patterns;
  not: { readonly pattern: Node };
  pred: Patterns & { readonly fn: Host };
  app: Patterns & { readonly fn: Host };
  guard: { readonly fn: Host };
  /** `value` is a constant, or a function of the bindings so far. */
  let: { readonly pattern: Node; readonly value: unknown };
  /** `re(regex pattern)` */
  regex: { readonly regex: RegExp; readonly pattern: Node | null };
  /** `$(context pattern)` */
  subtree: { readonly context: Node | null; readonly pattern: Node };
  with: { readonly definitions: readonly (Named & { readonly pattern: Node })[]; readonly body: Node };
}

/** The kind of a node in a pattern tree. */
export type Tag = keyof Fields;

/** The nodes with these tags. */
export type NodeOf<Tags extends Tag> = { [T in Tags]: { readonly tag: T } & Fields[T] }[Tags];

/** A pattern as plain data. */
export type Node = NodeOf<Tag>;

export type Variable = NodeOf<"logic" | "memory" | "latest">;

export const SIGILS = { logic: "?", memory: "!", latest: "*", reference: "%" } as const;

/** A name after its sigil. */
export const NAME = /[\p{L}_][\p{L}\p{N}_-]*/uy;

export const WILDCARD: Node = { tag: "wildcard" };

export function isVariable(node: Node): node is Variable {
  return node.tag === "logic" || node.tag === "memory" || node.tag === "latest";
}

export function isConstant(node: Node): node is NodeOf<"literal" | "value"> {
  return node.tag === "literal" || node.tag === "value";
}

export function isPrimitive(value: unknown): value is Fields["literal"]["value"] {
  return Object(value) !== value && typeof value !== "symbol";
}

type Check = (value: unknown) => boolean;

const fits = (value: unknown, shape: Record<string, Check>): boolean =>
  typeof value === "object" &&
  value !== null &&
  Object.entries(shape).every(([key, check]) => key in value && check((value as Record<string, unknown>)[key]));

const all = (check: Check) => (value: unknown) => Array.isArray(value) && [...value].every((item) => check(item));
const orNull = (check: Check) => (value: unknown) => value === null || check(value);
const pattern: Check = (value) => (value as Node | null)?.tag !== "repeat" && isNode(value);
const variable: Check = (value) => isNode(value) && isVariable(value);
const name: Check = (value) => typeof value === "string" && new RegExp(`^${NAME.source}$`, "u").test(value);
const fn: Check = (value) => typeof value === "function";
const anything: Check = () => true;
const patterns = all(pattern);
const collection = { rest: orNull(pattern), as: orNull(variable) };
const sequence = { items: all(isNode), ...collection };
const keyed = { entries: all((entry) => fits(entry, { key: pattern, value: pattern })), ...collection };

const SHAPES: Record<Tag, Record<string, Check>> = {
  literal: { value: isPrimitive },
  value: { value: (value) => !isPrimitive(value) },
  wildcard: {},
  logic: { name },
  memory: { name },
  latest: { name },
  reference: { name },
  repeat: {
    items: (items) => patterns(items) && (items as Node[]).length > 0,
    min: (min) => Number.isSafeInteger(min) && (min as number) >= 0,
    count: orNull(variable),
  },
  array: sequence,
  list: sequence,
  set: { items: patterns, ...collection },
  object: keyed,
  map: keyed,
  scan: { items: all(isNode) },
  and: { patterns },
  or: { patterns },
  not: { pattern },
  pred: { fn, patterns },
  app: { fn, patterns },
  guard: { fn },
  let: { pattern, value: anything },
  regex: { regex: (regex) => regex instanceof RegExp, pattern: orNull(pattern) },
  subtree: { context: orNull(variable), pattern },
  with: { definitions: all((definition) => fits(definition, { name, pattern })), body: pattern },
};

const hasTag = (value: unknown): value is { tag: Tag } => Object.hasOwn(SHAPES, (value as Node | null)?.tag ?? "");

/** Whether `value` is a well-formed node, all the way down, and has `tag` if one is given. */
export function isNode<T extends Tag = Tag>(value: unknown, tag?: T): value is NodeOf<T> {
  return hasTag(value) && (tag === undefined || value.tag === tag) && fits(value, SHAPES[value.tag]);
}

/** Looks at the tag alone, so that it is cheap enough for every step of a walk. */
export function expectNode(operator: string, node: Node): void {
  if (!hasTag(node)) throw badArgument(operator, "a node, from parse or from the tree of a pattern", node);
}
