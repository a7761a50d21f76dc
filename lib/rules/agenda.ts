// The matches that wait to fire. Each way of selecting has the structure that makes its choice cheap.
import { badArgument } from "../shared/checks.js";
import { Heap } from "../shared/heap.js";
import type { Activation, Activations } from "./activations.js";
import type { Match } from "./productions.js";

/**
 * Which match fires next: the oldest of the first production that has one, the latest to be found, or one at random.
 * A function gets all that would add a fact, in production order, and a seeded source of numbers from 0 up to 1.
 */
export type Selection =
  "first" | "latest" | "random" | ((matches: readonly Match[], random: () => number) => Match | undefined);

export interface Agenda {
  add(activation: Activation): void;
  /** Removes the next one. It may be that it has nothing left to add. */
  take(): Activation | undefined;
}

/** A counter, scrambled by the finaliser of MurmurHash3. */
function randomFrom(seed: number): () => number {
  const [low, high] = new Int32Array(Float64Array.of(seed).buffer);
  let counter = Math.imul(low!, 0x85ebca6b) ^ high!;
  return () => {
    counter = (counter + 0x9e3779b9) | 0;
    let bits = Math.imul(counter ^ (counter >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };
}

function inOrder(log: Activations): Agenda {
  type Queue = { readonly items: Activation[]; taken: number };
  const queues: (Queue | undefined)[] = [];
  const ranks = new Heap<Queue>();
  return {
    add(activation) {
      const { rank } = log.ruleOf(activation);
      queues[rank] ??= ranks.push(rank, { items: [], taken: 0 }).value;
      queues[rank].items.push(activation);
    },
    take() {
      const queue = ranks.peek()?.value;
      if (queue === undefined) return undefined;
      if (queue.taken + 1 === queue.items.length) queues[ranks.pop()!.priority] = undefined;
      return queue.items[queue.taken++];
    },
  };
}

function byPosition(choose: (length: number) => number): Agenda {
  const items: Activation[] = [];
  return {
    add: (activation) => void items.push(activation),
    take() {
      if (items.length === 0) return undefined;
      const at = choose(items.length);
      const chosen = items[at];
      items[at] = items.at(-1)!;
      items.pop();
      return chosen;
    },
  };
}

function byFunction(
  log: Activations,
  select: (matches: Match[]) => Match | undefined,
  isUseful: (each: Activation) => boolean,
): Agenda {
  let items: Activation[] = [];
  return {
    add: (activation) => void items.push(activation),
    take() {
      items = items.filter(isUseful).sort((a, b) => log.ruleOf(a).rank - log.ruleOf(b).rank);
      if (items.length === 0) return undefined;
      const chosen = select(items.map((activation) => log.describe(activation)));
      const at = items.findIndex((activation) => log.describe(activation) === chosen);
      if (at < 0) throw badArgument("A run", "select to return one of the matches that it was given", chosen);
      return items.splice(at, 1)[0];
    },
  };
}

export function agendaFor(
  log: Activations,
  select: Selection,
  seed: number,
  isUseful: (activation: Activation) => boolean,
): Agenda {
  const random = randomFrom(seed);
  if (select === "first") return inOrder(log);
  if (select === "latest") return byPosition((length) => length - 1);
  if (select === "random") return byPosition((length) => Math.floor(random() * length));
  return byFunction(log, (matches) => select(matches, random), isUseful);
}
