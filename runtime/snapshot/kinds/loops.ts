// The position of a loop. An engine's iterator cannot be copied, so it is made again and moved on by as many items.
import { nameOf } from "../../errors.js";
import { invoke } from "../../machine/calls.js";
import { originOf } from "../../machine/origin.js";
import { rowOf } from "../../machine/units.js";
import { Cursor, type Source } from "../../support/loops.js";
import type { Definition } from "../code/definitions.js";
import { count, expectType, mismatch, nullOr, text, Unstorable } from "../errors.js";
import { localIn } from "../names/bindings.js";
import { constantNameOf } from "../names/catalog.js";
import { readMember } from "../names/paths.js";
import { type Draft, draft, hashOf, kind } from "../records.js";
import type { Writer } from "../writer.js";

const TypedArray = Object.getPrototypeOf(Uint8Array) as typeof Uint8Array;
const VIEWS = [null, "entries", "keys", "values"];

/** A new iterator over a built-in collection, by the engine's own method. */
function restart(iterable: unknown, view: string | null): Iterator<unknown> | undefined {
  const types = [Map, Set, TypedArray, String];
  const isList = Array.isArray(iterable) || Object.prototype.toString.call(iterable) === "[object Arguments]";
  const prototype = (isList ? Array : types.find((type) => Object(iterable) instanceof type))?.prototype;
  const method = (prototype as Record<PropertyKey, unknown> | undefined)?.[view ?? Symbol.iterator];
  return method === undefined ? undefined : (invoke(method, iterable) as Iterator<unknown>);
}

function skip(iterator: Iterator<unknown>, most: number): number {
  let skipped = 0;
  while (skipped < most && !iterator.next().done) skipped++;
  return skipped;
}

/** The engine's iterators tell their position only by running out, so the source gets a new one afterwards. */
function positionOf(source: Source): number | undefined {
  const { iterable, view } = source;
  const all = restart(iterable, view);
  const own = (iterable as Record<PropertyKey, unknown>)[view ?? Symbol.iterator];
  if (all === undefined || all.next !== source.next || !String(own).includes("[native code]")) return undefined;
  const position = skip(all, Infinity) - skip(source.iterator, Infinity);
  skip((source.iterator = restart(iterable, view)!), position);
  return position;
}

/** What a cursor's record refers to, because a source is a plain object. */
class SourceOf {
  readonly source: Source;

  constructor(source: Source) {
    this.source = source;
  }
}

const wrappers = new WeakMap<Source, SourceOf>();

export function draftOfLoopState(value: object): Draft | Unstorable | undefined {
  if (value instanceof Cursor) {
    if (!wrappers.has(value.source)) wrappers.set(value.source, new SourceOf(value.source));
    return draft("cursor", wrappers.get(value.source), value.value, value.done, value.following);
  }
  if (!(value instanceof SourceOf)) return undefined;
  const { source } = value;
  const position = positionOf(source);
  if (position !== undefined)
    return draft("collection loop", source.closes, source.state, source.iterable, source.view, position);
  if (!String(source.next).includes("[native code]"))
    return draft("iterator loop", source.closes, source.state, source.iterator, source.next);
  return new Unstorable(
    "a loop over a generator or another one-pass iterator",
    "Copy the items into an array first, as in [...items], and loop over that.",
  );
}

/** A function's name in the source, which no minifier changes. */
function labelOf(fn: object): string {
  const [, factory, helper] = originOf(fn) ?? [];
  const label = rowOf((factory || helper) as object)?.[1];
  return label !== undefined && /^[\w$]+$/.test(label) ? label : (constantNameOf(fn) ?? nameOf(fn));
}

/** What tells an item from its neighbours: its text, its name, or its first primitive property. */
function markOf(item: unknown, nameFor: (fn: object) => string = labelOf): number {
  const isPrimitive = (value: unknown): boolean => Object(value) !== value;
  const mark = isPrimitive(item)
    ? item
    : typeof item === "function"
      ? nameFor(item)
      : Object.keys(item as object)
          .map((key) => readMember(item, key))
          .find(isPrimitive);
  return hashOf(String(mark)) % 1_000_000;
}

/**
 * An array that goes by name can be edited while a loop is in the middle of it, and the position would then repeat or
 * skip an item. So the current item is checked. The loop is a `for…of`, or one of the runtime's own array methods.
 */
export function draftOfWalkedList(
  name: string,
  list: unknown,
  variables: (readonly [string, unknown])[],
  owner: Definition,
  writer: Writer,
): Draft | undefined {
  const isMethod = name === "list" && owner.unit.file.startsWith("segno/runtime/");
  if (!Array.isArray(list) || !(isMethod || name.startsWith("(items "))) return undefined;
  const path = writer.namer.pathOf(list, owner.unit, false);
  const position = variables.find(([other]) => other === (isMethod ? "i" : name.replace("items", "position")))?.[1];
  if (path === undefined || typeof position !== "number") return undefined;
  const index = isMethod ? position : position - 1;
  return draft("walked list", list, localIn(path.at(-1)!), index, markOf(list[index]));
}

function emptySource([closes, state]: unknown[]): Source {
  expectType(state === "open" || state === "finished" || state === "closed", "the state of a loop");
  return {
    iterable: undefined,
    view: null,
    iterator: [].values(),
    next: undefined,
    closes: closes === true,
    state: state as Source["state"],
  };
}

export const LOOP_KINDS = {
  "walked list": kind({
    needs: 4,
    create([list, name, index, mark], { migration }) {
      if (Array.isArray(list) && [labelOf, nameOf].some((way) => markOf(list[count(index)], way) === mark)) return list;
      const supplied = migration.binding?.({ module: undefined, name: text(name) });
      if (supplied !== undefined) return supplied.value;
      const problem = `a loop was at item ${count(index)} of ${text(name)}, and another item is there now`;
      throw mismatch(problem, "Add items only after it, or supply the old list with a migration's binding().");
    },
  }),
  cursor: kind({
    needs: 1,
    create([source], reader) {
      expectType(reader.owns(source), "a loop");
      return new Cursor(source as Source, undefined, false);
    },
    fill: (cursor, [value, done, following]) =>
      void Object.assign(cursor, { value, done: done === true, following: nullOr(Cursor, following) }),
  }),
  "collection loop": kind({
    needs: 2,
    create: (fields, reader) => reader.own(emptySource(fields)),
    fill(source, [iterable, view, position], reader) {
      expectType(VIEWS.includes(view as string), "a view of a collection");
      reader.afterValues.push(() => {
        const iterator = restart(iterable, view as string | null);
        expectType(iterator !== undefined, "a collection");
        skip(iterator!, count(position));
        Object.assign(source, { iterable, view, iterator, next: iterator!.next });
      });
    },
  }),
  "iterator loop": kind({
    needs: 2,
    create: (fields, reader) => reader.own(emptySource(fields)),
    fill: (source, [iterator, next]) => void Object.assign(source, { iterable: iterator, iterator, next }),
  }),
};
