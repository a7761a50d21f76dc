// The steps of `for await`. Compiled code awaits between them, so they take the turns that the native loop takes.
import { invoke } from "../machine/calls.js";
import { beginStep, checkResult, Cursor, sourceOf } from "./loops.js";

/** An async view of a synchronous iterator, which awaits each value. */
function fromSync(iterable: unknown, text: string): AsyncIterator<unknown> {
  const { iterator, next } = sourceOf(iterable, (iterable as Iterable<unknown> | undefined)?.[Symbol.iterator], text);
  const step = async (take: () => unknown): Promise<IteratorResult<unknown>> => {
    const { done, value } = checkResult(take());
    return { value: await value, done: Boolean(done) };
  };
  return {
    next: () => step(() => invoke(next, iterator)),
    return() {
      try {
        const method = iterator.return;
        return method === undefined || method === null
          ? Promise.resolve({ value: undefined, done: true })
          : step(() => invoke(method, iterator));
      } catch (error) {
        return Promise.reject(error);
      }
    },
  };
}

export function openAsync(iterable: unknown, text: string): Cursor {
  const method =
    (iterable as AsyncIterable<unknown> | undefined)?.[Symbol.asyncIterator] ?? (() => fromSync(iterable, text));
  return new Cursor(sourceOf(iterable, method, text), undefined, false);
}

/** What to await for the item after `cursor`. */
export function request(cursor: Cursor): unknown {
  if (cursor.following !== null) return undefined;
  beginStep(cursor.source);
  return invoke(cursor.source.next, cursor.source.iterator);
}

/** The cursor after this one, given the awaited result of `request`. */
export function receive(cursor: Cursor, awaited: unknown): Cursor {
  if (cursor.following !== null) return cursor.following;
  const result = checkResult(awaited);
  const done = Boolean(result.done);
  cursor.following = new Cursor(cursor.source, done ? undefined : result.value, done);
  if (!done) cursor.source.state = "open";
  return cursor.following;
}

/** Starts to close the iterator. Gives what to await in an array, or null if there is nothing to close. */
export function beginClose({ source }: Cursor): [unknown] | null {
  if (source.state !== "open") return null;
  source.state = "closed";
  const method = source.iterator.return;
  if (method !== undefined && method !== null) return [invoke(method, source.iterator)];
  source.state = "open";
  return null;
}
