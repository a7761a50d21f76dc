// What compiled code and the runtime agree on. The plugin imports this file and nothing else from the runtime.

/** Compiled modules carry this number. It changes when older output can no longer run. */
export const FORMAT = 1;

/** A frame holds this many values. A function that needs more keeps the rest in an array in the last slot. */
export const FRAME_SLOTS = 6;

/**
 * A resume point is `2 * site + guarded`, counting sites from 1. The low bit says that the site is inside a `try`,
 * so an exception skips all other frames without running them.
 */
export const GUARDED = 1;

/** What a call takes from the stack budget. A statically linked call with few variables takes half as much. */
export const CALL_COST = 2;

/** A list of arguments takes from the budget too: its length, shifted right by this much. */
export const ARGUMENTS_SHIFT = 3;

/** Trait of a closure: it was compiled, or is an operator of the runtime. */
export const COMPILED = 1;
/** Trait: it calls nothing that could suspend. */
export const LEAF = 2;
/** Trait: it uses its first parameter only by calling it in tail position. */
export const TAIL_RESUMES = 4;
/** Trait: it uses `super`, and its first captured value is the cell for its home object. */
export const NEEDS_HOME = 8;
/** Trait: it is exported, captures nothing, and has its direct entry where the first captured value would be. */
export const HAS_ENTRY = 16;
/** Trait: it calls nothing but its first parameter. After its captured values comes a function that gives what it would pass. */
export const HAS_ANSWER = 32;
/** Trait: nothing can call its first parameter once it has returned or thrown. */
export const CONFINES_RESUME = 64;
/** Trait: that, and it does nothing with the parameter but call it. */
export const ONLY_CALLS_RESUME = 128;
/** Trait: its answer only moves values between variables, so no code can see which scope it runs in. */
export const INERT_ANSWER = 256;

/** A function that an import cycle can call before it has its origin has this string in its text. */
export const EARLY_MARK = "segno:early";

/** A cell's name starts with this in a function's table. */
export const CELL_PREFIX = "*";
/** It starts with this if the function allows for the variable having moved to another cell. */
export const MOVABLE_PREFIX = "**";

/** A module-level binding's name starts with this if the program assigns to it. */
export const REASSIGNED_PREFIX = "*";

/** It starts with this if the binding is a list that the program adds to or takes from. */
export const CHANGING_PREFIX = "+";

/** An import's name goes on with this, and then with where it comes from: `db from ./store#client`. */
export const ORIGIN_INFIX = " from ";

/** A class's label starts with this. */
export const CLASS_PREFIX = "class ";

/** A unit holds the generated functions of a module, */
export const MODULE_UNIT = 0;
/** or those of a marked function that must stay inside native code which runs once, */
export const INNER_UNIT = 1;
/** or inside native code which may run many times, each with variables of its own. */
export const LOCAL_UNIT = 2;

export const EXTENSION = /\.[cm]?[jt]sx?$/;

/** A module's id has no extension, so that a build from `.ts` to `.js` keeps it. */
export const withoutExtension = (file: string): string => file.replace(EXTENSION, "");

/** A build may add, change or drop the end of a relative import. */
export const withoutEnding = (source: string): string => withoutExtension(source).replace(/\/index$/, "");

export function mix(hash: number, value: number): number {
  const mixed = Math.imul(hash ^ value, 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}

export function hashText(text: string, seed = 0): number {
  let hash = seed;
  for (let i = 0; i < text.length; i++) hash = mix(hash, text.charCodeAt(i));
  return hash;
}

/** Hashes are compared only among the few things that share a label, so 21 bits are enough. */
export const digest = (hash: number): number => hash >>> 11;

/** A statement's hash is below this. For a call with a twin, the multiples of it hold a hash of its conditions. */
export const HASH_LIMIT = 2 ** 21;

/**
 * A call that can suspend: its label, a hash of its statement, its line, and its cover.
 * The cover is twice the number of `finally` blocks around it, plus the low bit of its resume point.
 */
export type SiteRow = [label: string, hash: number, line: number, cover: number];

/** A saved variable: its name, its frame slot, and the inclusive ranges of the sites where it is live. */
export type VariableRow = [name: string, slot: number, ...liveRanges: number[]];

/** What snapshots and stack traces need to know about one function. `parent` is a row number, or the outer id. */
export type FunctionRow = [
  parent: number | string,
  label: string,
  hash: number,
  captured: string[],
  sites: SiteRow[],
  variables: VariableRow[],
];

/**
 * A call that may suspend, or a mention of a function that may. Those of one function are in the order of evaluation.
 * Every hash and name in a shape is the same for each build of one source.
 */
export type CallShape = [
  /** How messages show it. It is empty for a mention. */
  label: string,
  line: number,
  /** A hash of its callee, and of the arguments that are literals or fixed names. For a mention it is 0, `INDEXED` or `COUNTED`. */
  identity: number,
  /** The same, with nothing after a first argument that is a string. It is 0 if the callee itself cannot suspend. */
  name: number,
  /** The loops and branches around it, as pairs of a construct's number and an arm's. A loop's arm is 0. */
  place: number[],
  /** Hashes of its statement, its conditions and its neighbours, which tell it from calls with its identity. */
  marks: number[],
  /** How many `finally` blocks it is in. */
  cleanups: number,
  /** What it calls, or 0 if only running it can tell. */
  callee: Target | 0,
  /** The functions and the constant data that it is given, */
  given: Target[],
  /** and the rows of those that it may run side by side. */
  branches: number[],
  /** If it has branches: 1 if its value is used, and for each a hash of the calls whose results it returns. */
  results: number[],
  /** The constants that its conditions read. */
  ...constants: string[][],
];

/** The identity of a mention of a list that is read by position, and of one that the loop around it counts through. */
export const [INDEXED, COUNTED] = [1, 2];

/** A function: its row number plus 1, or the binding and the keys that lead to it. `["", name]` is any with that name. */
export type Target = number | string[];

/** The last key of a target that is constant data, if the code goes through its items. */
export const EACH = "*";

/** A variable's name, if its label varies by build; how to read it from a call; and its origin from each site on. */
export type VariableShape = [name: string, parameter: ParameterPath | [], ...origins: number[]];

/** The row of the function whose first argument has the value; 1 if the code may change that; and the keys that lead to it. */
export type ParameterPath = [row: number, mayBeChanged: number, ...keys: string[]];

/** A function's label is the call that it is an argument of, a name of its own, or a key in some argument. */
export const [CALLBACK, NAMED, MEMBER] = [0, 1, 2];

/** What deploys need to know about one function, beside its row. */
export type FunctionShape = [
  /** Its path, if that varies by build. */
  path: string,
  hash: number,
  line: number,
  /** `CALLBACK`, `NAMED` or `MEMBER`. */
  naming: number,
  /** The names of the calls in it that may suspend, or else of all its calls. */
  signature: number[],
  calls: CallShape[],
  /** For each site, twice the number of its call from 1 or else 0, plus 1 if compilers that wrote version 1 snapshots had no such site. */
  sites: number[],
  captured: VariableShape[],
  variables: VariableShape[],
];

/** A unit's shapes, after a hash of all the compiled code in its module. */
export type UnitShape = [version: number, ...functions: FunctionShape[]];

/** In a stored label, this comes between a variable's name and its origin. */
export const ORIGIN_PREFIX = "@";

/**
 * A table is text: its strings, each followed by `|`, and then its rows as numbers. A number is written in base 45,
 * most significant digit first, with the characters from `DIGIT_ZERO` on. Every digit but the last has 45 added.
 * In that of the shapes, each number is 3 times a number, a string's index or a list's length, plus 0, 1 or 2.
 */
export const TABLE_BASE = 45;
export const DIGIT_ZERO = 34;

/** Calls to these exports of `segno` go to an entry of the same name in `segno/internal`, which takes the stack budget first. */
export const LINKED_OPERATORS = ["savepoint", "rollBack"] as const;

/** Calls by these names may reach a built-in that has a compiled twin, so they look their callee up. */
export const BUILTIN_NAMES: readonly string[] = (
  "call apply bind from forEach map filter flatMap some every find findIndex findLast findLastIndex " +
  "reduce reduceRight sort toSorted replace replaceAll"
).split(" ");

/** The built-ins that take no callback and ignore their receiver, by their keys in `builtIns`. */
export const PLAIN_BUILTINS: readonly string[] = /* @__PURE__ */ Object.entries({
  "": "Boolean Number String BigInt parseInt parseFloat isNaN isFinite",
  Math$:
    "abs acos asin atan atan2 cbrt ceil clz32 cos exp floor fround hypot imul log log10 log2 max min pow random round " +
    "sign sin sqrt tan tanh trunc",
  Number$: "isFinite isInteger isNaN isSafeInteger",
  Object$: "entries hasOwn is keys values",
  Array$: "isArray",
  String$: "fromCharCode",
}).flatMap(([owner, names]) => names.split(" ").map((name) => owner + name));

/** The array methods that the optimiser makes loops of. They are keys of `builtIns` too. */
// prettier-ignore
export const INLINED_METHODS = ["forEach", "map", "filter", "flatMap", "some", "every", "find", "findIndex", "reduce"] as const;

export type InlinedMethod = (typeof INLINED_METHODS)[number];
