// References that stay the same when records are added or dropped elsewhere, so that successive snapshots share bytes.
//
// `[distance, 0]` is that far after the record that holds it, and `[distance, n]` after the nth of the places that
// references have lately gone to. Those are kept with the latest first, so what came long before makes no difference.

/** A reference this close to its base only moves that place along. One that is further adds a place. */
const NEAR = 16;
const MOST_PLACES = 8;

export class Places {
  readonly #recent: number[] = [];

  /** The best base for a reference from one record to another. */
  baseFor(from: number, to: number): number {
    let [base, least] = [0, Math.abs(to - from)];
    if (least <= NEAR) return base;
    for (let i = 0; i < this.#recent.length && least > NEAR; i++) {
      const distance = Math.abs(to - this.#recent[i]!);
      if (distance < least) [base, least] = [i + 1, distance];
    }
    return base;
  }

  /** The record that distances from `base` are counted from. It is NaN if there is no such base. */
  indexOf(from: number, base: number): number {
    return base === 0 ? from : (this.#recent[base - 1] ?? NaN);
  }

  note(base: number, distance: number, to: number): void {
    const [recent, isNear] = [this.#recent, Math.abs(distance) <= NEAR];
    if (isNear && base === 0) return;
    for (let i = isNear ? base - 1 : Math.min(recent.length, MOST_PLACES - 1); i > 0; i--) recent[i] = recent[i - 1]!;
    recent[0] = to;
  }

  /** A writer may do this at any point, because the places that it notes afterwards are a reader's first ones too. */
  forget(): void {
    this.#recent.length = 0;
  }
}

/** Rewrites each such reference as `[index]`. */
export function makeAbsolute(records: unknown[][]): void {
  const places = new Places();
  for (let from = 0; from < records.length; from++) {
    for (const field of records[from]!) {
      if (!Array.isArray(field) || field.length !== 2) continue;
      const [distance, base] = field as [number, number];
      const isSound = Number.isInteger(distance) && Number.isInteger(base);
      const to = isSound ? places.indexOf(from, base) + distance : NaN;
      if (!Number.isNaN(to)) places.note(base, distance, to);
      field.splice(0, 2, to);
    }
  }
}
