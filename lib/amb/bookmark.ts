import { storable } from "../shared/classes.js";
import type { Alternatives } from "./alternatives.js";

/**
 * The alternatives of a choice that is made only for its choice point: null at once, and `later` when the search comes
 * back. Giving the first at once is what pins the variables. `held` is closed if the search never does come back.
 */
export class Bookmark<T> implements Alternatives<T | null> {
  declare readonly later: T;
  declare readonly held: Alternatives<unknown> | null;

  constructor(later: T, held: Alternatives<unknown> | null = null) {
    this.later = later;
    this.held = held;
  }

  get count(): number {
    return 2;
  }

  at(index: number): T | null {
    return index === 0 ? null : this.later;
  }

  get isOpenEnded(): boolean {
    return false;
  }

  close(): void {
    this.held?.close?.();
  }
}

storable("amb", { Bookmark });
