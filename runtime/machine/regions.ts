// Variables that closures share live in cells, and each delimiter's region can rewind the cells declared under it.
// A region's history is a tree of versions whose root is the present: every other version is "its neighbour, but
// with this cell holding that value". So a snapshot is O(1), a cell is logged once after each snapshot, and history
// that no continuation refers to is garbage. See Allain et al., "Snapshottable Stores" (ICFP 2024).

/** Advances at every snapshot. A cell whose stamp equals it needs no logging. A field is quicker to read than a variable. */
const time = { now: 0 };

export const clock: { readonly now: number } = time;

/** Takes `count` instants that nothing has used, and gives the one before them. */
export function reserveInstants(count: number): number {
  return (time.now += count + 1) - count - 1;
}

export class Version {
  cell: Cell | null = null;
  value: unknown = undefined;
  toward: Version | null = null;
}

export class Region {
  declare readonly parent: Region | null;
  declare present: Version | null;
  /** When it was last saved or rewound. Cells stamped before then are logged on their next write. */
  declare epoch: number;
  /** The continuation that last suspended it, until that is resumed. Its variables are the present ones. */
  declare waiting: { readonly born: number; pin(): void } | null;

  constructor(parent: Region | null) {
    this.parent = parent;
    this.present = null;
    this.epoch = 0;
    this.waiting = null;
  }
}

/** Regions that were resumed under a delimiter other than the one they began under, innermost first. */
export interface Guests {
  readonly region: Region;
  readonly rest: Guests | null;
}

/** What a variable holds in its temporal dead zone. */
export class Uninitialized {
  readonly name: string;

  constructor(name: string) {
    this.name = name;
  }
}

/** Compiled code reads `v`, assigns to `w`, and uses `checked` where the variable may be in its dead zone. */
export class Cell {
  declare v: unknown;
  declare stamp: number;
  declare region: Region;

  constructor(value: unknown, region: Region) {
    this.v = value;
    this.stamp = time.now;
    this.region = region;
  }

  get w(): unknown {
    return this.v;
  }

  set w(value: unknown) {
    if (this.stamp !== time.now) log(this, null);
    this.v = value;
  }

  /** `w`, as `rewindable` shows it. */
  get value(): unknown {
    return this.v;
  }

  set value(value: unknown) {
    this.w = value;
  }

  get checked(): unknown {
    const value = this.v;
    if (value instanceof Uninitialized) throw new ReferenceError(`Cannot access '${value.name}' before initialization`);
    return value;
  }

  set checked(value: unknown) {
    void this.checked;
    this.w = value;
  }
}

/** A cell that remembers how far back it was last rewound. */
export class Witness extends Cell {
  rewoundTo = 0;
}

/** Records a cell's value in each enclosing region that has a snapshot it is not yet logged for. */
function log(cell: Cell, except: Region | null): void {
  for (let region: Region | null = cell.region; region !== null; region = region.parent) {
    if (region.epoch <= cell.stamp || region === except) continue;
    const past = region.present!;
    past.cell = cell;
    past.value = cell.v;
    region.present = past.toward = new Version();
  }
  cell.stamp = time.now;
}

/** The variables of some regions at one instant. */
export class Snapshot {
  declare readonly region: Region;
  declare readonly version: Version;
  declare readonly epoch: number;
  declare readonly rest: Snapshot | null;

  constructor(region: Region, rest: Snapshot | null) {
    this.region = region;
    this.version = region.present ??= new Version();
    this.epoch = region.epoch = ++time.now;
    this.rest = rest;
  }
}

export function restore(snapshot: Snapshot): void {
  if (snapshot.version.toward !== null || snapshot.rest !== null) restoreAll(snapshot);
}

function restoreAll(snapshots: Snapshot): void {
  for (let snapshot: Snapshot | null = snapshots; snapshot !== null; snapshot = snapshot.rest) {
    if (snapshot.version.toward !== null) reroot(snapshot);
  }
}

/** Makes a past version the present, and turns the path around so that the versions it passes stay reachable. */
function reroot({ region, version: target, epoch }: Snapshot): void {
  let behind: Version | null = null;
  for (let version: Version | null = target; version !== null;) {
    const ahead: Version | null = version.toward;
    version.toward = behind;
    behind = version;
    version = ahead;
  }
  for (let version = behind!; version !== target; version = version.toward!) {
    const older = version.toward!;
    const cell = older.cell!;
    // A continuation that was captured in the branch being left keeps that branch's variables.
    for (let inner = cell.region; inner !== region; inner = inner.parent!) {
      if (inner.waiting !== null && inner.waiting.born >= epoch) inner.waiting.pin();
    }
    // To the other regions around the cell, this is a write like any other.
    log(cell, region);
    version.cell = cell;
    version.value = cell.v;
    cell.v = older.value;
    if (cell instanceof Witness) cell.rewoundTo = epoch;
  }
  target.cell = null;
  target.value = undefined;
  region.present = target;
  region.epoch = ++time.now;
}
