// Variables that closures share live in cells, and each delimiter's region can rewind the cells declared under it.
// A region's history is a tree of versions whose root is the present: every other version is "its neighbour, but
// with this cell holding that value". So a snapshot is O(1), a cell is logged once after each snapshot, and history
// that no continuation refers to is garbage. See Allain et al., "Snapshottable Stores" (ICFP 2024).
//
// Going back to before a cell was made leaves it at its last value, because a closure may have outlived its branch.

/** What the history needs of a cell. */
export interface Logged {
  v: unknown;
  /** When it was made. It is 0 for one that rewinds however far back the history goes. */
  readonly born: number;
  /** When it was last logged. */
  stamp: number;
  readonly region: Region;
  /** Is told how far back a rewind went. */
  rewoundTo?: number;
}

/** `now` advances at every snapshot. A cell whose stamp equals it needs no logging. */
const time = { now: 0, lastBirth: 0 };

export const clock: { readonly now: number; lastBirth: number } = time;

/** Takes `count` instants that nothing has used, and gives the one before them. */
export function reserveInstants(count: number): number {
  return (time.now += count + 1) - count - 1;
}

/** It differs from `toward` by one cell's value. With no cell, its value is the `Births` that lie between the two. */
export class Version {
  cell: Logged | null = null;
  value: unknown = undefined;
  toward: Version | null = null;
}

/** The cells that were made from one instant to another. They exist on only one side of this step of the history. */
export class Births {
  declare from: number;
  declare to: number;
  /** Whether the present is on that side. */
  declare areLive: boolean;
  /** For those that were left at their last values, what they hold on the other side. */
  declare across: Map<Logged, unknown> | null;

  constructor(from: number, to: number) {
    this.from = from;
    this.to = to;
    this.areLive = true;
    this.across = null;
  }
}

export class Region {
  declare readonly parent: Region | null;
  declare present: Version | null;
  /** When it was last saved or rewound. Cells stamped before then are logged on their next write. */
  declare epoch: number;
  /** The epoch of the snapshot that it last went back to. */
  declare rewoundTo: number;
  /** The continuation that last suspended it, until that is resumed. Its variables are the present ones. */
  declare waiting: { readonly born: number; pin(): void } | null;

  constructor(parent: Region | null) {
    this.parent = parent;
    this.present = null;
    this.epoch = this.rewoundTo = 0;
    this.waiting = null;
  }
}

/** Regions that were resumed under a delimiter other than the one they began under, innermost first. */
export interface Guests {
  readonly region: Region;
  readonly rest: Guests | null;
}

/** Records a cell's value in each enclosing region that has a snapshot it is not yet logged for. */
export function log(cell: Logged, except: Region | null): void {
  for (let region: Region | null = cell.region; region !== null; region = region.parent) {
    if (region.epoch > cell.stamp && region !== except) addVersion(region, cell, cell.v);
  }
  cell.stamp = time.now;
}

function addVersion(region: Region, cell: Logged | null, value: unknown): void {
  const past = region.present!;
  past.cell = cell;
  past.value = value;
  region.present = past.toward = new Version();
}

/** The variables of some regions at one instant. */
export class Snapshot {
  declare readonly region: Region;
  declare readonly version: Version;
  declare readonly epoch: number;
  declare readonly rest: Snapshot | null;

  constructor(region: Region, rest: Snapshot | null) {
    if (region.present === null) region.present = new Version();
    else if (time.lastBirth >= region.epoch) addVersion(region, null, new Births(region.epoch, time.now));
    this.region = region;
    this.version = region.present!;
    this.epoch = region.epoch = ++time.now;
    this.rest = rest;
  }
}

export function restore(snapshot: Snapshot): void {
  snapshot.region.rewoundTo = snapshot.epoch;
  if (snapshot.version.toward !== null || snapshot.rest !== null) restoreAll(snapshot);
}

function restoreAll(snapshots: Snapshot): void {
  for (let snapshot: Snapshot | null = snapshots; snapshot !== null; snapshot = snapshot.rest) {
    snapshot.region.rewoundTo = snapshot.epoch;
    if (snapshot.version.toward !== null) reroot(snapshot);
  }
}

/** Makes a past version the present, and turns the path around so that the versions it passes stay reachable. */
function reroot(snapshot: Snapshot): void {
  const { region, version: target } = snapshot;
  let behind: Version | null = null;
  let leaving: Leaving | null = null;
  for (let version: Version | null = target; version !== null;) {
    const ahead: Version | null = version.toward;
    if (ahead !== null && version.cell === null && (version.value as Births).areLive)
      (leaving ??= new Leaving()).births.push(version.value as Births);
    version.toward = behind;
    behind = version;
    version = ahead;
  }
  for (let version = behind!; version !== target; version = version.toward!) {
    const { cell, value } = version.toward!;
    version.cell = cell;
    version.value = cell === null ? cross(value as Births, snapshot, leaving) : swap(cell, value, snapshot, leaving);
  }
  leaving?.keepLastValues(snapshot);
  target.cell = null;
  target.value = undefined;
  region.present = target;
  region.epoch = ++time.now;
}

/** Puts `value` in a cell on the way to a snapshot, and gives what it held. */
function swap(cell: Logged, value: unknown, { region, epoch }: Snapshot, leaving: Leaving | null): unknown {
  // A continuation that was captured in the branch being left keeps that branch's variables.
  for (let inner = cell.region; inner !== region; inner = inner.parent!) {
    if (inner.waiting !== null && inner.waiting.born >= epoch) inner.waiting.pin();
  }
  // To the other regions around the cell, this is a write like any other.
  log(cell, region);
  const held = cell.v;
  cell.v = value;
  if (cell.rewoundTo !== undefined) cell.rewoundTo = epoch;
  if (leaving !== null && cell.born >= leaving.births[0]!.from) leaving.undone.push([cell, held]);
  return held;
}

function cross(births: Births, snapshot: Snapshot, leaving: Leaving | null): Births {
  births.areLive = !births.areLive;
  births.across?.forEach((value, cell, across) => across.set(cell, swap(cell, value, snapshot, leaving)));
  return births;
}

/** The branch that a rewind leaves. */
class Leaving {
  /** Oldest first. */
  readonly births: Births[] = [];
  /** The cells that may be among those, with what each held before each step of the rewind. */
  readonly undone: [Logged, unknown][] = [];

  keepLastValues(snapshot: Snapshot): void {
    // An outer continuation brings its cells back whatever this region's history says, so any branch may have those.
    let oldest = 0;
    for (let outer = snapshot.region.parent; outer !== null; outer = outer.parent)
      oldest = Math.max(oldest, outer.rewoundTo);
    for (const [cell, last] of this.undone.reverse()) {
      const births = cell.born >= oldest ? this.#birthsOf(cell) : undefined;
      if (births === undefined) continue;
      const first = swap(cell, last, snapshot, null);
      if (!(births.across ??= new Map()).has(cell)) births.across.set(cell, first);
    }
  }

  #birthsOf({ born }: Logged): Births | undefined {
    for (let low = 0, high = this.births.length; low < high;) {
      const middle = (low + high) >> 1;
      const births = this.births[middle]!;
      if (born < births.from) high = middle;
      else if (born > births.to) low = middle + 1;
      else return births;
    }
    return undefined;
  }
}
