// What the passes know about a program's functions and variables. Each group of fields names the pass that fills it.
import type * as t from "@babel/types";
import type { SiteRow } from "../runtime/format.js";
import type { FastPath, Step } from "./ir.js";

export type Initializer = t.ClassProperty | t.ClassPrivateProperty | t.ClassAccessorProperty | t.StaticBlock;

/** A function, or anything else that closes over variables: a class, a field's initializer, or the program. */
export class Fn {
  // mark
  readonly kind: "program" | "function" | "class" | "initializer";
  readonly node: t.Program | t.Function | t.Class | Initializer;
  readonly parent: Fn | null;
  readonly children: Fn[] = [];
  /** Whether its own body is compiled. */
  compiled = false;
  /** Whether the functions inside it inherit the mark. */
  passesMark = false;
  strict = false;
  /** The `name` that the language gives it. It is empty when there is none, or when a computed key gives it. */
  name = "";
  /** Whether the source declares it with a `function` statement. */
  isDeclaration = false;

  // label
  /** Tells it from its siblings in a way that survives edits. */
  label = "";
  hash = 0;

  // resolve
  readonly variables: Variable[] = [];
  /** The references in its own body, nested functions aside. */
  readonly references: Reference[] = [];
  /** The names that it or a function inside it takes from outside. */
  readonly freeNames = new Set<string>();
  /** For each call in its own body, the variable that is called, or null for any other callee. */
  readonly calls: (Reference | null)[] = [];
  /** The position just before each of those calls. */
  readonly callPositions: number[] = [];
  /** Its `this`, `arguments`, `new.target` and home object, where they are used, and its name for itself. */
  readonly implicit: Partial<Record<"this" | "arguments" | "target" | "home" | "self", Variable>> = {};
  /** For each `var` in its body that starts as a copy of a parameter, the assignment that copies it. */
  readonly parameterCopies: t.AssignmentExpression[] = [];
  hasEval = false;
  /** Whether it is written where `on` takes its handler. That only decides what is worth optimising. */
  looksLikeHandler = false;
  /** The variable that a declaration of it binds. */
  binding: Variable | null = null;
  /** When, and in which loop, its parent makes it. */
  createdAt = 0;
  loop: Loop | null = null;

  // place
  /** Whether it uses variables or private names of the native code around it, and so cannot leave that code. */
  inPlace = false;
  /** Where its generated functions go. */
  unit!: Unit;

  // link
  /** The name of its entry for statically linked calls, if it has one. */
  direct: string | null = null;
  /** Whether other modules can call that entry. */
  sharesEntry = false;
  /** Whether it is compiled and makes no call that could suspend. */
  isLeaf = false;
  /** Whether anything needs it as a value. */
  escapes = true;

  // confine
  /** Whether nothing can call its first parameter once it has returned or thrown. */
  confinesResume = false;
  /** Whether it also uses no method of that parameter. */
  onlyCallsResume = false;

  // capture
  /** The variables of outer compiled functions that it needs, which its factory takes. */
  readonly captured: Variable[] = [];

  // hoist and lower
  /** Its parameters, each a plain name. */
  parameters: string[] = [];
  /** Its variables and temporaries, with the labels that snapshots know them by. */
  readonly locals = new Map<string, string>();
  temporaries = 0;
  /** The values that a lifted class takes before its captured variables: its heritage and computed keys. */
  readonly heads: string[] = [];
  factory: string | null = null;
  /** The statement list that holds it, if it stays a declaration in native code. */
  host: t.Statement[] | null = null;
  steps: Step[] = [];
  /** The statements in which it calls its own direct entry in tail position. */
  readonly selfTailCalls = new Set<t.Statement>();
  /** Its calls of its first parameter in tail position. */
  readonly tailResumes = new Set<t.Node>();

  // liveness
  layout: FrameLayout | null = null;

  // guard, inline and announce
  /** By the expression of a call, its faster form. */
  readonly fastPaths = new Map<t.Node, FastPath>();
  /** The variables that those use. No frame holds one. */
  readonly scratch = new Set<string>();

  constructor(kind: Fn["kind"], node: Fn["node"], parent: Fn | null) {
    this.kind = kind;
    this.node = node;
    this.parent = parent;
    parent?.children.push(this);
  }

  /** Compiled, with native code directly around it. */
  get isRoot(): boolean {
    return this.compiled && !this.parent!.compiled;
  }

  /** Whether it moves out of the code around it, into a factory. */
  get isLifted(): boolean {
    return this.isRoot ? !this.isDeclaration : this.parent?.compiled === true;
  }

  get isArrow(): boolean {
    return this.node.type === "ArrowFunctionExpression";
  }

  get isAsync(): boolean {
    return "async" in this.node && this.node.async === true;
  }

  /** Whether this is `outer`, or inside it. */
  isWithin(outer: Fn): boolean {
    return this === outer || (this.parent?.isWithin(outer) ?? false);
  }
}

/** Positions count the steps of a walk in evaluation order. Only a loop can go back to an earlier one. */
export interface Loop {
  start: number;
  readonly outer: Loop | null;
}

export type VariableKind = "var" | "let" | "const" | "parameter" | "function" | "import" | "self" | "implicit";

export class Variable {
  // resolve
  readonly sourceName: string;
  readonly kind: VariableKind;
  readonly owner: Fn;
  /** The innermost loop that makes it afresh on every pass. */
  readonly loop: Loop | null;
  readonly references: Reference[] = [];
  /** Whether the compiler decides how it is stored. Otherwise it stays as the source has it. */
  isManaged: boolean;
  isModuleLevel = false;
  /** The module that it is imported from. */
  source: string | null = null;
  /** The name that it is exported under there. A whole module has none. */
  importedName: string | null = null;
  isReassigned = false;
  isExported = false;
  /** Whether it is declared in a `switch`, which can jump over its declaration. */
  isSkippable = false;
  /** How many variables of compiled code it hides. */
  shadows = 0;
  /** Where its scope begins. */
  scopeStart = 0;
  /** Whether its declaration may give it an iterator helper. */
  mayBeHelper = false;
  /** Whether a stack trace may be cut at the function that it holds. */
  mayCutTrace = false;
  /** Where its dead zone ends, and where the declarator or parameter that binds it ends. */
  initializedAt = 0;
  declaredUntil = 0;
  /** The function that its declaration gives it. */
  definition: Fn | null = null;

  // capture
  /** Its name in the output. */
  name: string;
  /** `early` cells exist from the start of the scope, and `late` ones from the declaration. */
  cell: "early" | "late" | "aliased" | null = null;
  /** Whether a capture can come before its declaration or a closure, so that each branch may need a cell of its own. */
  isMovable = false;

  constructor(name: string, kind: VariableKind, owner: Fn, loop: Loop | null) {
    this.sourceName = this.name = name;
    this.kind = kind;
    this.owner = owner;
    this.loop = loop;
    this.isManaged = owner.compiled;
  }

  /** The function that it always holds once it is initialised. */
  get constantFunction(): Fn | null {
    return this.kind === "self" || !this.isReassigned ? this.definition : null;
  }
}

export interface Reference {
  variable: Variable;
  /** The function whose own body holds it. */
  readonly fn: Fn;
  readonly at: number;
  /** `peek` reads a property of the value and lets nothing escape. */
  readonly mode: "read" | "peek" | "call" | "write" | "init";
  /** Whether the variable may be in its dead zone here. */
  isChecked: boolean;
  /** The function whose direct entry this call goes to. */
  linksTo: Fn | null;
}

/** The generated functions that are declared side by side. */
export interface Unit {
  /** The marked function that holds it in place, or null for the module's own unit. */
  readonly root: Fn | null;
  readonly members: Fn[];
  /** Where they go. `lift` makes room for it, and `emit` fills it. */
  statements: t.Statement[];
  readonly templates: [name: string, template: t.TemplateLiteral][];
}

/** A place where a function can be suspended. */
export interface Site {
  readonly row: SiteRow;
  readonly isGuarded: boolean;
  /** A hash of the branches that it is in. */
  readonly conditions: number;
  /** Its index among the calls of its function's shape. */
  readonly call: number | undefined;
  /** Whether compilers that wrote version 1 snapshots made no site of it. */
  readonly isRecent: boolean;
  /** Its resume point, and the variables that its frame holds by slot. `liveness` fills them. */
  point: number;
  saved: (string | null)[];
}

export interface SavedVariable {
  readonly name: string;
  slot: number;
  /** The first and last site of each run of sites where it is live. */
  readonly ranges: number[];
}

export interface FrameLayout {
  readonly sites: Site[];
  readonly variables: SavedVariable[];
  readonly slots: number;
  /** Whether all sites save through one exit, because separate lists would be too long. */
  readonly isShared: boolean;
}
