// The search runs as a task. It hands each answer to an async generator, and waits there until the next is wanted.
import { type CancelSignal, currentEnv, runAbortable, runAsync, wait, withEnv } from "segno";
import { expectFunction } from "../shared/checks.js";
import { captureContext } from "../shared/context.js";
import { inheritFromOuter } from "./context.js";
import { explore } from "./explore.js";
import { checkOptions, type SearchOptions } from "./options.js";

/** How long a search with a signal may keep the event loop, and so whatever would abort it, from running. */
const SLICE = 20;

interface Offer<T> {
  readonly answer: T;
  readonly reply: (wantsMore: boolean) => void;
}

async function* drain<T>(
  start: (offer: (answer: T) => Promise<boolean>) => Promise<void>,
  signal: CancelSignal | undefined,
): AsyncGenerator<T, void, void> {
  let receive: (offer: Offer<T> | null) => void;
  const nextOffer = (): Promise<Offer<T> | null> => new Promise((resolve) => (receive = resolve));
  let coming = nextOffer();
  const task = start((answer) => new Promise((reply) => receive({ answer, reply })));
  const end = (): void => receive(null);
  task.then(end, end);
  for (let offer = await coming; offer !== null; offer = await coming) {
    coming = nextOffer();
    let wantsMore = false;
    try {
      yield offer.answer;
      wantsMore = true;
    } finally {
      offer.reply(wantsMore);
      // A caller that leaves has no use for the reason of a signal that has aborted meanwhile.
      if (!wantsMore) await task.catch((error: unknown) => (signal?.aborted ? undefined : Promise.reject(error)));
    }
  }
  await task;
}

/**
 * A lazy async iterator over the answers of `body`, which may `wait`. Closing it early ends the search, and waits for
 * its `finally` blocks. A `signal` also interrupts a `wait`.
 */
export function solutionsAsync<T>(body: () => T, options: SearchOptions = {}): AsyncGenerator<T, void, void> {
  expectFunction("solutionsAsync", body);
  checkOptions("solutionsAsync", options);
  const { signal } = options;
  const env = currentEnv();
  const context = captureContext();
  const inherited = inheritFromOuter();
  return drain((offer) => {
    const search = (): void => {
      "use cps";
      let pausedAt = performance.now();
      const pause = (): void => {
        if (signal === undefined || performance.now() - pausedAt < SLICE) return;
        wait(new Promise((resolve) => setTimeout(resolve)));
        pausedAt = performance.now();
      };
      withEnv(env, () => explore({ body, options, inherited, pause, found: (answer) => wait(offer(answer)) }));
    };
    return context.runInAsyncScope(() => (signal === undefined ? runAsync(search) : runAbortable(signal, search)));
  }, signal);
}
