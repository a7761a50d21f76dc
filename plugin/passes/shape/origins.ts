// Where the value of each variable has come from, at each point of a walk through the program.
import { digest, hashText, mix } from "../../../runtime/format.js";
import type { Variable } from "../../model.js";

/** The names of calls that may suspend. */
export type Sources = readonly number[];

/** Past this many sources, a value passes on one hash for them all. */
const MOST_SOURCES = 16;

export const hashOfSources = (sources: Iterable<number>): number =>
  digest([...sources].sort((a, b) => a - b).reduce(mix, 1));

/** The sources of a value, as they count for the object that has it under `key`. */
export const through = (key: string, given: Sources): Sources => given.map((source) => digest(hashText(key, source)));

export class Origins {
  #now = 0;
  readonly #histories = new Map<Variable, { sources: Set<number>; changes: [time: number, hash: number][] }>();

  readonly #keys = new Map<Variable, number>();

  get now(): number {
    return this.#now;
  }

  sourcesOf(variable: Variable): Sources {
    return [...(this.#histories.get(variable)?.sources ?? [])];
  }

  give(variable: Variable, given: Sources): void {
    if (given.length === 0) return;
    const history = this.#histories.get(variable) ?? { sources: new Set(), changes: [] };
    this.#histories.set(variable, history);
    for (const source of given) history.sources.add(source);
    const hash = hashOfSources(history.sources);
    if (history.sources.size > MOST_SOURCES) history.sources = new Set([hash]);
    history.changes.push([++this.#now, hash]);
  }

  /** An object that an older declaration made would lack the new keys. */
  noteKeys(variable: Variable, keys: string[]): void {
    if (keys.length > 0) this.#keys.set(variable, hashText(keys.sort().join()));
  }

  /** A hash of its declaration and its sources up to `time`. It is 0 if it hides no variable, and has no source and no keys. */
  at(variable: Variable, time: number): number {
    const [, hash = 0] = this.#histories.get(variable)?.changes.findLast(([changed]) => changed <= time) ?? [];
    const declaration = variable.shadows + (this.#keys.get(variable) ?? 0);
    return declaration === 0 ? hash : digest(mix(hash, declaration));
  }
}
