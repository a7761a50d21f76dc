import { badArgument } from "../errors.js";
import { CALL_COST, GUARDED } from "../format.js";
import { runInContext } from "./contexts.js";
import { landJump } from "./continuation.js";
import { hasLostJump, Jump, reportLostJump, scopeWithId } from "./jump.js";
import { hides, recover } from "./scopes.js";
import { amendStack } from "./stack-trace.js";
import { type Entry, type Frame, hooks, OUTSIDE, rt, Scope } from "./state.js";
import { frameOn, stopUnwinding, type Tail } from "./unwind.js";

/** What `configure` can change. */
export interface Settings {
  /** How many calls may use the native stack before they move to the heap. 0 sends every call through the trampoline. */
  stackBudget: number;
  /** How many frames a continuation may hold before the next call throws a `RangeError`. */
  maxDepth: number;
}

const settings: Settings = { stackBudget: 2250, maxDepth: 4_000_000 };

/**
 * A nested trampoline gets a quarter of what was left at the last announced call, but at least this much.
 * It cannot have all, because statically linked calls may have used that up since.
 */
const NESTED_BUDGET = 64 * CALL_COST;

/** Frames are counted once for every this many saved, so that popping one costs nothing. */
let measureEvery = 0;
let fullBudget = 0;

function applySettings(): void {
  measureEvery = Math.floor(settings.maxDepth / 8);
  fullBudget = Math.min(settings.stackBudget * CALL_COST, measureEvery, 2 ** 29);
  rt.shallow = Math.max(fullBudget - NESTED_BUDGET, NESTED_BUDGET);
}

applySettings();

/** Changes the settings that are given, for calls from normal code that begin later. Returns the previous settings. */
export function configure(changes: Partial<Settings>): Settings {
  if (typeof changes !== "object" || changes === null) throw badArgument("configure", "an object of settings", changes);
  const given = Object.entries(changes).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) {
    if (!Object.hasOwn(settings, name)) throw badArgument("configure", "stackBudget or maxDepth as a key", name);
    const least = name === "maxDepth" ? 1 : 0;
    if (!(Number.isInteger(value) && value >= least) && !(name === "maxDepth" && value === Infinity)) {
      throw badArgument("configure", `${name} to be a whole number from ${least} up`, value);
    }
  }
  const previous = { ...settings };
  Object.assign(settings, Object.fromEntries(given));
  applySettings();
  return previous;
}

/** Runs `frames` in `scope` until `entry`, which is under that scope, returns or throws. */
export function trampoline(entry: Entry, frames: Frame | null, scope: Scope, value: unknown): unknown {
  const { scope: outer, callee, depth: outerDepth } = rt;
  if (rt.guarded) hooks.checkEntry!(entry.entered);
  const depth = outer === OUTSIDE ? fullBudget : Math.min(fullBudget, Math.max(outerDepth >> 2, NESTED_BUDGET));
  const bottom = entry.scope;
  bottom.parent = outer;
  entry.active = true;
  entry.via = callee;
  rt.scope = scope;
  rt.callee = null;
  rt.depth = depth;
  try {
    for (;;) {
      value = runFrames(frames, value, depth, bottom);
      if (paused.frames === null) return value;
      frames = paused.frames;
      paused.frames = null;
    }
  } finally {
    bottom.parent = OUTSIDE;
    entry.active = false;
    entry.via = null;
    rt.scope = outer;
    rt.callee = callee;
    rt.depth = outerDepth;
  }
}

/** Where `runFrames` stopped before the end. */
const paused = { frames: null as Frame | null };

/**
 * The loop itself. It returns now and then, because an engine that optimises a loop in mid-run keeps alive whatever its
 * variables held at that moment, and that can be the start of an endless list.
 */
function runFrames(frames: Frame | null, value: unknown, depth: number, bottom: Scope): unknown {
  let throwing = false;
  for (let turns = 4000; ;) {
    try {
      for (;;) {
        if (frames !== null) {
          // An action may `redirect` its frame, so `next` is read only afterwards.
          value =
            rt.scope.context === null
              ? frames.code(frames, value, depth, throwing)
              : runInContext(rt.scope, frames, value, depth, throwing);
          throwing = false;
          if (rt.u === 0) {
            frames = frames.next;
            continue;
          }
          stopUnwinding();
          const tail = value as Frame;
          if (tail.next !== null) {
            frames = openRing(tail, frames.next);
          } else {
            frames = tail.a as Frame | null;
            value = tail.b;
          }
          if (--turns < 0 && frames !== null) return ((paused.frames = frames), value);
        } else if (rt.expectsJump !== null && hasLostJump()) {
          reportLostJump();
        } else if (rt.scope === bottom) {
          return value;
        } else {
          frames = rt.scope.next;
          rt.scope = rt.scope.parent;
        }
      }
    } catch (error) {
      value = recover(error);
      frames = frames?.next ?? null;
      amendStack(error, frames, bottom);
      frames = findHandler(frames, bottom, error);
      throwing = true;
    }
  }
}

/** Joins the frames that were just saved to those under them, and returns the frame to run next. */
export function openRing(tail: Tail, under: Frame | null): Frame {
  const head = tail.next!;
  tail.next = under;
  if (under === null && tail instanceof Scope && hides(tail, tail.parent)) {
    tail.next = tail.parent.next;
    tail.parent = tail.parent.parent;
  }
  for (; rt.grafts !== null; rt.grafts = rt.grafts.rest) rt.grafts.frame.next = rt.grafts.scope.next;
  if (rt.expectsJump !== null && hasLostJump()) return frameOn(head.next, reportLostJump);
  return rt.saved > measureEvery && isTooDeep(head) ? frameOn(head.next, overflow) : head;
}

function isTooDeep(frame: Frame | null): boolean {
  rt.saved = 0;
  let depth = 0;
  for (let scope = rt.scope; ; frame = scope.next, scope = scope.parent, depth++) {
    for (; frame !== null; frame = frame.next) depth++;
    if (scope === scope.entry.scope) return depth > settings.maxDepth;
  }
}

function overflow(): never {
  const message =
    `Maximum call depth exceeded: more than ${settings.maxDepth} compiled calls are waiting to return. ` +
    "Look for runaway recursion, or raise the limit with configure({ maxDepth }).";
  throw Object.assign(new RangeError(message), { code: "SEGNO_MAX_DEPTH" });
}

/** Pops to the first frame that must see `error`. If the entry has none, it throws on to normal code. */
function findHandler(frames: Frame | null, bottom: Scope, error: unknown): Frame {
  const jump = Jump.is(error) ? error : null;
  for (;;) {
    if (jump?.kept === rt.scope.id) return frameOn(null, landJump);
    while (frames !== null && (frames.point & GUARDED) === 0) frames = frames.next;
    if (frames !== null) return frames;
    if (rt.scope === bottom) {
      // A `finally` on its way was resumed from another call, so there is nothing further out for it to reach.
      if (jump !== null && scopeWithId(jump.kept) === undefined) return frameOn(null, landJump);
      if (jump !== null) rt.expectsJump = bottom.parent.entry;
      else if (hasLostJump()) rt.expectsJump = null;
      throw error;
    }
    frames = rt.scope.next;
    rt.scope = rt.scope.parent;
  }
}
