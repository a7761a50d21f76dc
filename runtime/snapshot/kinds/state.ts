// Cells, and as much of their history as the saved continuations can rewind to. See `machine/regions.ts`.
import { Cell, MARKED, Moved, Uninitialized, UNSHARED, Witness } from "../../machine/cells.js";
import { Births, clock, type Logged, Region, reserveInstants, Snapshot, Version } from "../../machine/regions.js";
import { OUTSIDE } from "../../machine/state.js";
import { count, expectType, instanceOf, nullOr, text } from "../errors.js";
import { type Draft, draft, kind } from "../records.js";
import type { Writer } from "../writer.js";

/** Only the order of instants matters, so each is stored as its rank, which does not grow as a run gets older. */
export class Instants {
  readonly #instants = new Map<number, Instant>();

  of(time: number): Instant | 0 {
    if (time !== 0 && !this.#instants.has(time)) this.#instants.set(time, new Instant());
    return this.#instants.get(time) ?? 0;
  }

  rank(): void {
    [...this.#instants].sort(([a], [b]) => a - b).forEach(([, instant], i) => (instant.rank = i + 1));
  }
}

export class Instant {
  rank = 0;

  toJSON(): number {
    return this.rank;
  }
}

/** Gives ranks instants of this process. */
export class Timeline {
  readonly #start: number;
  readonly #length: number;

  /** No record holds more than two instants. */
  constructor(records: number) {
    this.#length = 2 * records;
    this.#start = reserveInstants(this.#length);
    clock.lastBirth = clock.now;
  }

  at(rank: unknown): number {
    expectType(count(rank) <= this.#length, "an instant");
    return rank === 0 ? 0 : this.#start + (rank as number);
  }
}

export function draftOfState(value: object, { instants }: Writer): Draft | undefined {
  if (value instanceof Witness)
    return draft("witness", value.region, instants.of(value.stamp), value.v, instants.of(value.rewoundTo));
  if (value instanceof Cell)
    return draft("cell", value.region, instants.of(value.stamp), value.v, instants.of(value.born), value.flags);
  if (value instanceof Moved) return draft("moved", value.to);
  if (value instanceof Births)
    return draft("births", instants.of(value.from), instants.of(value.to), value.areLive, value.across);
  if (value instanceof Region) {
    const parent = value.parent === OUTSIDE.region ? null : value.parent;
    return draft("region", parent, instants.of(value.epoch), instants.of(value.rewoundTo));
  }
  if (value instanceof Version) return draft("version", value.toward, value.cell, value.value);
  if (value instanceof Snapshot)
    return draft("checkpoint", value.region, value.version, value.rest, instants.of(value.epoch));
  return value instanceof Uninitialized ? draft("uninitialized", value.name) : undefined;
}

/** A region gets a present of its own, unless a checkpoint leads to the one that it had. */
const placeholders = new WeakSet<Version>();

export const STATE_KINDS = {
  cell: kind({
    needs: 1,
    create: ([region]) => new Cell(new Uninitialized("(not yet read)"), instanceOf(Region, region), 0),
    fill(cell, [stamp, v, born, flags], { timeline }) {
      Object.assign(cell, { v, stamp: timeline.at(stamp), born: timeline.at(born) });
      cell.flags = count(flags) & (MARKED | UNSHARED);
    },
  }),
  moved: kind({ needs: 1, create: ([to]) => new Moved(instanceOf(Cell, to)) }),
  births: kind({
    needs: 3,
    create: ([from, to, areLive], { timeline }) =>
      Object.assign(new Births(timeline.at(from), timeline.at(to)), { areLive: areLive === true }),
    fill: (births, [across]) => void (births.across = nullOr(Map<Logged, unknown>, across)),
  }),
  witness: kind({
    needs: 1,
    create: ([region]) => new Witness(null, instanceOf(Region, region), 0),
    fill: (cell, [stamp, v, rewoundTo], { timeline }) =>
      void Object.assign(cell, { v, stamp: timeline.at(stamp), rewoundTo: timeline.at(rewoundTo) }),
  }),
  region: kind({
    needs: 3,
    create([parent, epoch, rewoundTo], { timeline }) {
      const region = Object.assign(new Region(nullOr(Region, parent)), {
        epoch: timeline.at(epoch),
        rewoundTo: timeline.at(rewoundTo),
        present: new Version(),
      });
      placeholders.add(region.present);
      return region;
    },
  }),
  version: kind({
    needs: 1,
    create: ([toward]) => Object.assign(new Version(), { toward: nullOr(Version, toward) }),
    fill: (version, [cell, value]) =>
      void Object.assign(version, {
        cell: version.toward && !(value instanceof Births) ? instanceOf(Cell, cell) : null,
        value,
      }),
  }),
  checkpoint: kind({
    needs: 4,
    create([savedRegion, savedVersion, rest, epoch], { timeline }) {
      const [region, version] = [instanceOf(Region, savedRegion), instanceOf(Version, savedVersion)];
      if (placeholders.has(region.present!))
        for (region.present = version; region.present.toward !== null;) region.present = region.present.toward;
      return Object.assign(Object.create(Snapshot.prototype) as Snapshot, {
        region,
        version,
        epoch: timeline.at(epoch),
        rest: nullOr(Snapshot, rest),
      });
    },
  }),
  uninitialized: kind({ needs: 1, create: ([name]) => new Uninitialized(text(name)) }),
};
