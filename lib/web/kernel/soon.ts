// Most events wait for nothing, and then promises would be much of their cost. So the code that an event passes
// through gives a promise only when it has to wait, and is joined by these in place of `await`, `catch` and `finally`.

export type Soon<T> = T | Promise<T>;

export const nothing = (): void => {};

export function andThen<T, U>(value: Soon<T>, next: (value: T) => Soon<U>): Soon<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** Gives what `work` does, or if that fails, what `recover` does. */
export function orElse<T>(work: () => Soon<T>, recover: (error: unknown) => Soon<T>): Soon<T> {
  try {
    const result = work();
    return result instanceof Promise ? result.catch(recover) : result;
  } catch (error) {
    return recover(error);
  }
}

/** Runs `cleanUp` after `work`, however that ends. */
export function lastly<T>(work: () => Soon<T>, cleanUp: () => Soon<void>): Soon<T> {
  let result: Soon<T>;
  try {
    result = work();
  } catch (error) {
    return andThen(cleanUp(), () => {
      throw error;
    });
  }
  if (result instanceof Promise) return result.finally(cleanUp);
  const cleaning = cleanUp();
  return cleaning instanceof Promise ? cleaning.then(() => result) : result;
}

/** Acts on each item once the one before is done. */
export function inOrder<T>(items: readonly T[], act: (item: T) => Soon<void>, from = 0): Soon<void> {
  for (let i = from; i < items.length; i++) {
    const pending = act(items[i]!);
    if (pending instanceof Promise) return pending.then(() => inOrder(items, act, i + 1));
  }
}
