// The machine's data. A continuation is a list of frames on top of a chain of scopes. Neither exists on the heap
// until something captures: see `unwind.ts`.
import { type Guests, Region } from "./regions.js";

/** Any function, as the runtime sees it. */
export type Callable = (...args: unknown[]) => unknown;

/** Goes on from a frame with the value, or the exception, of the call that the frame was waiting for. */
export type Code = (frame: Frame, value: unknown, depth: number, throwing: boolean) => unknown;

/** One suspended activation. It never changes once linked, so any number of continuations can share it. */
export class Frame {
  declare next: Frame | null;
  declare readonly code: Code;
  /** Where in `code` it goes on: see `GUARDED`. */
  declare readonly point: number;
  /** The slots. Every frame has all six, so that the engine sees one shape. Only `code` knows what they hold. */
  declare readonly a: unknown;
  declare readonly b: unknown;
  declare readonly c: unknown;
  declare readonly d: unknown;
  declare readonly e: unknown;
  declare readonly f: unknown;
}

/** This is no constructor, because where the engine does not inline one, it takes three calls in place of this one. */
// prettier-ignore
export function newFrame(next: Frame | null, code: Code, point: number, a?: unknown, b?: unknown, c?: unknown, d?: unknown, e?: unknown, f?: unknown): Frame {
  const frame: { -readonly [Key in keyof Frame]: Frame[Key] } = new BlankFrame();
  frame.next = next;
  frame.code = code;
  frame.point = point;
  frame.a = a;
  frame.b = b;
  frame.c = c;
  frame.d = d;
  frame.e = e;
  frame.f = f;
  return frame;
}

const BlankFrame = Frame;

/** A call from normal code. No continuation reaches past it. */
export const ENTRY = 0;
/** A `reset`. `key` is its tag. */
export const PROMPT = 1;
/** A `handle`. `key` is its clauses. */
export const HANDLER = 2;
/** A dynamic binding. `key` is the variable and `value` its cell. */
export const BINDING = 3;
/** A `withEnv`. `value` replaces all outer bindings. */
export const ENV = 4;
/** Condition handlers or restarts. `key` says which, and `value` holds them. Unlike bindings, they accumulate. */
export const CLAUSES = 5;
/**
 * Something that a jump must stop for: an open `try…finally` or iterator, or one of the kinds in `cleanup.ts`, which
 * `key` names. It only marks the place: its own frame removes it, and `next` is unused.
 */
export const FINALLY = 6;
/** A call of `AsyncLocalStorage.run`. `key` is the storage and `value` its store. */
export const CONTEXT = 7;

let lastScopeId = 0;

export const newScopeId = (): number => ++lastScopeId;

/** A dynamic extent. When the frames above it run out, the machine leaves it and goes on with `next`. */
export class Scope {
  declare parent: Scope;
  declare next: Frame | null;
  declare readonly kind: number;
  declare readonly key: unknown;
  declare readonly value: unknown;
  /** Shared by the copies that resuming makes, so a jump can tell which extents it stays inside. */
  declare id: number;
  /** Grows strictly from the entry upward. */
  declare depth: number;
  declare entry: Entry;
  /** Owns the variables that are declared here. */
  declare region: Region;
  declare guests: Guests | null;
  /** The innermost `CONTEXT` scope of its entry. */
  declare readonly context: Scope | null;
  declare shortcuts: Shortcut | null;

  constructor(parent: Scope, kind: number, key: unknown, value: unknown) {
    this.parent = parent;
    this.next = null;
    this.kind = kind;
    this.key = key;
    this.value = value;
    this.id = ++lastScopeId;
    this.depth = parent.depth + 1;
    this.entry = parent.entry;
    this.region = parent.region;
    this.guests = parent.guests;
    this.context = kind === CONTEXT ? this : parent.context;
    this.shortcuts = null;
  }
}

/** Where a search for `key` from some scope has ended: see `search.ts`. */
export interface Shortcut {
  readonly key: unknown;
  readonly to: Scope;
  readonly rest: Shortcut | null;
  /** The length of the list from here on. */
  readonly count: number;
}

/** Opens a scope with a region of its own, so that what is declared inside can rewind apart from the rest. */
export function delimiter(parent: Scope, kind: number, key: unknown): Scope {
  const scope = new Scope(parent, kind, key, undefined);
  scope.region = new Region(parent.region);
  return scope;
}

/** A call from normal code into compiled code. It can be run again, on top of whatever scope is current then. */
export class Entry {
  declare readonly scope: Scope;
  /** Whether it is on the native stack now. */
  declare active: boolean;
  /** The function that was entered, and the native function that called it, for error messages. */
  declare entered: object | null;
  declare via: unknown;
  /** The entry that last took over one of this entry's continuations. */
  declare host: Entry | null;
  /** The coroutine that this entry belongs to, if it can suspend. */
  declare readonly owner: Owner | null;
  /** Gives the `TaskGroup` of the async functions that are called here. Without it, they join that of its caller. */
  declare groupOf: (() => object | undefined) | undefined;

  constructor(entered: object | null, region: Region, owner: Owner | null) {
    this.scope = new Scope(OUTSIDE, ENTRY, undefined, undefined);
    this.scope.entry = this;
    this.scope.region = region;
    this.active = false;
    this.entered = entered;
    this.via = null;
    this.host = null;
    this.owner = owner;
    this.groupOf = undefined;
  }
}

export interface Owner {
  /** Runs `land` when normal code calls a continuation of this entry, and gives that call's result. */
  reenter(land: () => unknown): unknown;
}

/** The scope of normal code that no compiled code has called. It ends every chain, and has no entry. */
export const OUTSIDE = new Scope(
  { depth: -2, entry: null, region: new Region(null), guests: null, context: null } as never,
  ENTRY,
  0,
  0,
);

/**
 * The registers. Compiled code uses `u`, `callee`, `depth`, `hooked` and `guarded` by name. Between any two steps of the user's code:
 * - `u` is 0, and `grafts` is null. Both are set only while functions are returning a continuation to the trampoline.
 * - `callee` is no compiled function that can suspend: each clears it on entry.
 * - `scope` leads by its parents to `OUTSIDE`, through one `ENTRY` for each trampoline on the native stack.
 */
export const rt = {
  /** 1 while the native stack is unwinding. Compiled code tests it after every call, hence the short name. */
  u: 0,
  /** The function that compiled code is about to call. A callee that finds itself here may unwind to its caller. */
  callee: null as unknown,
  /** The stack budget that is left for that callee. */
  depth: 0,
  /** While at least this much budget is left, few compiled calls are on the native stack. */
  shallow: 0,
  /** Whether anything but the callee itself can decide what a call does: see `hooks`. */
  hooked: false,
  /** Whether a leaf must call `admit`: `withoutNesting` has been used, or `originOf` is asking it. */
  guarded: false,
  newTarget: undefined as unknown,
  scope: OUTSIDE,
  /** Frames that go on where a scope does. That is known only once unwinding ends. */
  grafts: null as Graft | null,
  /** Frames and scopes saved since the depth was last measured. */
  saved: 0,
  /** The entry that a jump is on its way to through native frames. If that goes on without it, they have stopped it. */
  expectsJump: null as Entry | null,
};

export const hooks = {
  /** Throws if compiled code may not call this function here. */
  checkCall: null as ((fn: object) => void) | null,
  /** Throws if normal code may not call compiled code here. */
  checkEntry: null as ((fn: object | null) => void) | null,
};

export interface Graft {
  readonly frame: Frame;
  readonly scope: Scope;
  readonly rest: Graft | null;
}
