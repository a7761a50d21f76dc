"use cps";
// Compiled twins of the iterator helpers. A lazy one whose callback can suspend gives a `Helper`, whose methods are all
// compiled. Its position is in cells, so it rewinds like that of a loop.
import { newCell, type Cell } from "../machine/cells.js";
import { rt } from "../machine/state.js";
import { advance, closeSource, Cursor, sourceOf } from "../support/loops.js";
import { append, type Constructor, deliver, destination } from "./buffers.js";

type Callback = (...args: unknown[]) => unknown;
type Step = { readonly done: boolean; readonly value: unknown };

/** Another helper, or a cell with the cursor of any other iterator. */
type Reader = Helper | Cell;

function itself(this: unknown): unknown {
  "use native";
  return this;
}

function readerOf(iterator: unknown, method: unknown = itself): Reader {
  if (Helper.is(iterator)) return iterator;
  return newCell(new Cursor(sourceOf(iterator, method, "The value"), undefined, false), rt.scope.region);
}

function pull(reader: Reader): Step {
  return Helper.is(reader) ? reader.next() : (reader.w = advance(reader.v as Cursor));
}

function shut(reader: Reader | null): void {
  if (Helper.is(reader)) reader.return();
  else if (reader !== null) closeSource((reader.v as Cursor).source);
}

/** An error from closing gives way to the one that caused it. */
function shutAfter(error: unknown, ...readers: (Reader | null)[]): never {
  for (const reader of readers) {
    try {
      shut(reader);
    } catch {
      continue;
    }
  }
  throw error;
}

/** Visits items until the truth of the result is `wanted`, and gives that item in an array. It closes like `for…of`. */
function seek(iterator: unknown, visit: Callback, wanted: boolean | null): unknown[] {
  const reader = readerOf(iterator);
  try {
    for (let i = 0, step = pull(reader); !step.done; i++, step = pull(reader))
      if (!!visit(step.value, i) === wanted) return [step.value];
    return [];
  } catch (error) {
    return shutAfter(error, reader);
  } finally {
    shut(reader);
  }
}

function reduce(iterator: unknown, combine: Callback, initial: unknown[]): unknown {
  let result = initial.slice(0, 1);
  seek(iterator, (item, i) => (result = [result.length === 0 ? item : combine(result[0], item, i)]), null);
  if (result.length === 0) throw new TypeError("Reduce of a done iterator with no initial value");
  return result[0];
}

/** The methods that take a callback. Each gets its receiver, the callback, and its other arguments in an array. */
export const ITERATOR_METHODS = {
  forEach: (iterator: unknown, visit: Callback): unknown => seek(iterator, visit, null)[0],
  some: (iterator: unknown, test: Callback): boolean => seek(iterator, test, true).length > 0,
  every: (iterator: unknown, test: Callback): boolean => seek(iterator, test, false).length === 0,
  find: (iterator: unknown, test: Callback): unknown => seek(iterator, test, true)[0],
  reduce,
  map: (iterator: unknown, visit: Callback): Helper => helper("map", iterator, visit),
  filter: (iterator: unknown, test: Callback): Helper => helper("filter", iterator, test),
  flatMap: (iterator: unknown, visit: Callback): Helper => helper("flatMap", iterator, visit),
};

type Kind = "map" | "filter" | "flatMap" | "take" | "drop";

function helper(kind: Kind, iterator: unknown, argument: Callback | number): Helper {
  const { region } = rt.scope;
  const [state, count, inner] = [newCell("open", region), newCell(0, region), newCell(null, region)];
  return new Helper({ kind, source: readerOf(iterator), argument, state, count, inner });
}

interface Stage {
  readonly kind: Kind;
  readonly source: Reader;
  readonly argument: Callback | number;
  /** Whether it is open, running or done. */
  readonly state: Cell;
  /** How many items it has taken from its source. */
  readonly count: Cell;
  /** What `flatMap` is reading, or null. */
  readonly inner: Cell;
}

const DONE: Step = { done: true, value: undefined };

function flattened(value: unknown): Reader {
  if (Object(value) !== value) throw new TypeError("Iterator.prototype.flatMap called on non-object");
  return readerOf(value, (value as Iterable<unknown>)[Symbol.iterator] ?? itself);
}

function nextOf({ kind, source, argument, count, inner }: Stage): Step {
  for (;;) {
    if (inner.v !== null) {
      const step = pull(inner.v as Reader);
      if (!step.done) return step;
      inner.w = null;
    }
    const index = (count.w as number)++;
    if (kind === "take" && index >= (argument as number)) return (shut(source), DONE);
    const step = pull(source);
    if (step.done || kind === "take" || (kind === "drop" && index >= (argument as number))) return step;
    if (kind === "drop") continue;
    const result = (argument as Callback)(step.value, index);
    if (kind === "map") return { done: false, value: result };
    if (kind === "flatMap") inner.w = flattened(result);
    else if (result) return step;
  }
}

function expectIdle({ state }: Stage): void {
  if (state.v === "running") throw new TypeError("Generator is already running");
}

export class Helper {
  readonly #stage: Stage;

  constructor(stage: Stage) {
    this.#stage = stage;
  }

  static is(value: unknown): value is Helper {
    return typeof value === "object" && value !== null && #stage in value;
  }

  /** `Array.from`. */
  static from(type: Constructor, items: Helper, visit?: Callback): unknown[] {
    const to = destination(type, undefined);
    let buffer: unknown[] = [];
    let count = 0;
    seek(items, (item, i) => (buffer = append(buffer, count++, visit ? visit(item, i) : item)), null);
    return Object.assign(deliver(to, buffer, count), { length: count });
  }

  next(): Step {
    const stage = this.#stage;
    const { state } = stage;
    expectIdle(stage);
    if (state.v === "done") return { value: undefined, done: true };
    state.w = "running";
    try {
      const { value, done } = nextOf(stage);
      if (done) state.w = "done";
      return { value, done };
    } catch (error) {
      state.w = "done";
      return shutAfter(error, stage.inner.v as Reader | null, stage.source);
    } finally {
      if (state.v === "running") state.w = "open";
    }
  }

  return(): Step {
    const stage = this.#stage;
    expectIdle(stage);
    if (stage.state.v !== "done") {
      stage.state.w = "done";
      try {
        shut(stage.inner.v as Reader | null);
      } catch (error) {
        shutAfter(error, stage.source);
      }
      shut(stage.source);
    }
    return { value: undefined, done: true };
  }

  toArray(): unknown[] {
    return Helper.from(Array, this);
  }

  declare readonly forEach: (visit: Callback) => void;
}

const nativeHelper = ([].values() as unknown as { drop?(count: number): Record<string, Callback> }).drop?.(0);

/** Gives helpers a method that leaves bad arguments for the engine's own to refuse. */
function defineMethod(name: string): void {
  const isCount = name === "take" || name === "drop";
  const { [name]: value } = {
    [name](this: unknown, first: unknown, ...rest: unknown[]): unknown {
      const argument = isCount ? Math.trunc(+(first as number)) : first;
      const isValid = isCount ? (argument as number) >= 0 : typeof argument === "function";
      if (!isValid) return nativeHelper![name]!.call(this, argument);
      if (isCount) return helper(name, this, argument as number);
      return ITERATOR_METHODS[name as "reduce"](this, argument as Callback, rest);
    },
  };
  Object.defineProperty(Helper.prototype, name, { value, writable: true, configurable: true });
}

if (nativeHelper !== undefined) {
  Object.setPrototypeOf(Helper.prototype, Object.getPrototypeOf(nativeHelper) as object);
  Reflect.deleteProperty(Helper.prototype, "constructor");
  for (const name of [...Object.keys(ITERATOR_METHODS), "take", "drop"]) defineMethod(name);
}
