import type * as t from "@babel/types";
import { LINKED_OPERATORS } from "../runtime/format.js";
import type * as runtime from "../runtime/internal.js";
import { call, dot, id } from "./ast/build.js";
import { eachChild } from "./ast/walk.js";
import type { Fn, Reference, Unit, Variable } from "./model.js";
import type { Linkage } from "./passes/emit/linkage.js";
import type { Imports } from "./passes/shape/imports.js";
import type { Shapes } from "./passes/shape/model.js";

export type Helper = keyof typeof runtime;

export const isLinkedOperator = (name: string | null): name is (typeof LINKED_OPERATORS)[number] =>
  LINKED_OPERATORS.some((operator) => operator === name);

/** These take the stack budget first. */
const SUSPENDING_HELPERS = new Set<Helper>(["awaitValue", "advanceLazily", "spreadable", ...LINKED_OPERATORS]);

/** What the compiler needs from whoever runs it. */
export interface Host {
  readonly all: boolean;
  readonly lenient: boolean;
  /** Whether the file is a script, and so is sloppy unless it says otherwise. */
  readonly isScript: boolean;
  readonly usesRequire: boolean;
  /** The inline functions of `cps(…)` calls. They take no name from their place. */
  readonly unnamed: ReadonlySet<t.Node>;
  moduleId(): { readonly id: string; readonly aliases: readonly string[] };
  /** The line of the source that the id names, for a line of this file. */
  sourceLine(line: number): number;
  /** Whether that export of that module is sure to be a native function. */
  isNative(name: string, source: string): boolean;
  /** An error with a code frame. */
  error(node: t.Node, code: string, message: string): Error;
  warn(node: t.Node, message: string): void;
}

/** What is known of an expression from before any pass changed it. */
export interface Description {
  /** Its text, as the engine would print it in an error message. */
  readonly text: string;
  /** A name for its value that survives edits elsewhere. */
  readonly label: string;
  /** For a call: what it calls, a hash of the statement around it, and one of the conditions around that. */
  site?: [label: string, hash: number, guard: number];
  /** For a call: its index among those of its function's shape. */
  call?: number;
  /** Whether it keeps a frame even in tail position. */
  keepsFrame?: boolean;
}

/** The names and hashes that `label` gives. */
export interface Labels {
  readonly descriptions: Map<t.Node, Description>;
  readonly functions: Map<Fn, { readonly label: string; readonly hash: number }>;
}

/** While an import holds the function `known`, calls to it go straight to `entry`. Other calls go through `relink`. */
export interface ImportCache {
  readonly known: string;
  readonly entry: string;
  readonly relink: string;
}

/** One file on its way through the passes. */
export class Compilation {
  readonly program: t.Program;
  readonly host: Host;
  /** All functions, outermost first, and the program before them. */
  readonly functions: Fn[] = [];
  /** Whether the file itself has the mark. Snapshots can then name its constants, even if it has no function. */
  isMarked = false;
  /** Whether it imports from Segno. */
  usesOperators = false;
  /** Its imports and exports, from before any variable is moved. */
  linkage!: Linkage;
  readonly functionOf = new Map<t.Node, Fn>();
  readonly descriptions = new Map<t.Node, Description>();
  /** The labels as they are in every build of the source. A file whose edits are not checked closely has none. */
  portable: (Labels & { readonly imports: Imports }) | null = null;
  shapes: Shapes | null = null;
  readonly references = new Map<t.Node, Reference>();
  /** The variables that each scope declares, by the node that opens it. */
  readonly scopes = new Map<t.Node, Variable[]>();
  /** The variables that exist only to be in their dead zone while a loop's source or a class's heads are evaluated. */
  readonly headScopes = new Map<t.Node, Variable[]>();
  /** For a function declared in a block of sloppy code, the assignment that copies it to a `var`. */
  readonly sloppyCopies = new Map<t.Node, t.AssignmentExpression>();
  /** The function declarations that are made just before a statement, and not when their scope begins; and all of those. */
  readonly declaredBefore = new Map<t.Node, t.FunctionDeclaration[]>();
  readonly postponed = new Set<t.Node>();
  /** The uses of `super.name` that are assigned to. */
  readonly superTargets = new Set<t.Node>();
  /** The loops, spreads and callees whose source may be an iterator helper, so that taking an item can suspend. */
  readonly lazySources = new Set<t.Node>();
  readonly units: Unit[] = [];
  /** Generated callees that never suspend: helpers, factories and the entries of leaves. */
  readonly intrinsics = new Set<string>();
  /** The function that each factory makes. */
  readonly factories = new Map<string, Fn>();
  /** For each call that goes through `link` or `lookUp` and has no spread, its callee in the source. */
  readonly linkedCalls = new Map<t.Node, t.Node>();
  /** Generated callees that take the stack budget as their first argument. */
  readonly directEntries = new Set<string>();
  /** Expressions that run no user code. */
  readonly inert = new Set<t.Node>();
  /** Member expressions that stand for a variable, and so give a call no receiver. */
  readonly cellAccesses = new Set<t.Node>();
  /** Expressions that make a function or class which a computed key would give its name to. */
  readonly anonymous = new Set<t.Node>();
  /** Callees that are sure to be compiled functions. */
  readonly knownCallees = new Set<t.Node>();
  /** Callees that are sure to be native functions, and so never suspend. */
  readonly nativeCallees = new Set<t.Node>();
  /** For each imported function that compiled code calls, the names of its cache. */
  readonly importCaches = new Map<Variable, ImportCache>();
  /** The runtime's helpers that the output uses, with their local names. */
  readonly helpers = new Map<Helper, string>();

  readonly #sourceNames = new Set<string>();
  readonly #generated = new Map<string, string>();
  readonly #counters = new Map<string, number>();
  readonly #shared = new Map<string, string>();

  constructor(program: t.Program, host: Host) {
    this.program = program;
    this.host = host;
  }

  get compiled(): Fn[] {
    return this.functions.filter((fn) => fn.compiled);
  }

  /** A name that nothing else in the file has. */
  fresh(hint: string): string {
    if (this.#sourceNames.size === 0) this.#collectNames(this.program);
    const base = `_${hint.replace(/[^\w$]/g, "").replace(/^_+|\d+$/g, "")}`;
    for (let count = this.#counters.get(base) ?? 1; ; count++) {
      const name = count === 1 ? base : base + count;
      if (this.#sourceNames.has(name)) continue;
      this.#counters.set(base, count + 1);
      this.#generated.set(name, hint);
      return name;
    }
  }

  /** A fresh name that is the same for the same hint. Each function can declare it for itself. */
  shared(hint: string): string {
    let name = this.#shared.get(hint);
    if (name === undefined) this.#shared.set(hint, (name = this.fresh(hint.replace(/^\d+$/, "t"))));
    return name;
  }

  /** The name that snapshots know a variable by. It does not depend on the counters in generated names. */
  stableName(name: string): string {
    const hint = this.#generated.get(name);
    return hint === undefined ? name : `(${hint})`;
  }

  /** Adds a temporary to a function. */
  temporary(fn: Fn, label: string): string {
    const name = this.shared(String(fn.temporaries++));
    fn.locals.set(name, `(${label})`);
    return name;
  }

  helper(name: Helper): t.Identifier {
    let local = this.helpers.get(name);
    if (local === undefined) {
      this.helpers.set(name, (local = this.fresh(name)));
      (SUSPENDING_HELPERS.has(name) ? this.directEntries : this.intrinsics).add(local);
    }
    return id(local);
  }

  /** One of the runtime's registers. */
  register(name: "u" | "callee" | "depth" | "hooked" | "guarded"): t.MemberExpression {
    return dot(this.helper("rt"), name);
  }

  callHelper(name: Helper, ...args: t.Expression[]): t.CallExpression {
    return call(this.helper(name), args);
  }

  isHelperCall(node: t.Node, name: Helper): node is t.CallExpression {
    return (
      node.type === "CallExpression" && node.callee.type === "Identifier" && node.callee.name === this.helpers.get(name)
    );
  }

  /** Whether evaluating this node, apart from its operands, can suspend. */
  isSuspension(node: t.Node): boolean {
    if (node.type === "CallExpression") {
      const { callee } = node;
      if (callee.type === "Identifier") return !this.intrinsics.has(callee.name) && !this.nativeCallees.has(callee);
      return callee.type !== "Super" && callee.type !== "Import";
    }
    return (
      node.type === "OptionalCallExpression" ||
      node.type === "TaggedTemplateExpression" ||
      node.type === "AwaitExpression"
    );
  }

  describe(node: t.Node): Description {
    return this.descriptions.get(node) ?? { text: "(intermediate value)", label: node.type };
  }

  /** Makes `replacement` stand for `original` in messages, source maps and snapshots. */
  standIn<N extends t.Node>(original: t.Node, replacement: N): N {
    const description = this.descriptions.get(original);
    if (description !== undefined) this.descriptions.set(replacement, description);
    replacement.loc ??= original.loc;
    return replacement;
  }

  #collectNames(node: t.Node): void {
    if (node.type === "Identifier" || node.type === "JSXIdentifier") this.#sourceNames.add(node.name);
    eachChild(node, (child) => this.#collectNames(child));
  }
}
