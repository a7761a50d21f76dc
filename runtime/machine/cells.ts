// A variable that closures share. `regions.ts` rewinds it.
//
// Branches share a variable only if it was declared, and a closure had it, when they parted. Otherwise the cell is a
// stand-in: each branch moves on to a new one when it makes a closure or runs the declaration, and leaves the address
// in the old. That write rewinds like any other, so whoever holds the old cell finds the running branch's variable.
import { clock, log, type Logged, type Region } from "./regions.js";

/** What a cell holds in place of a value. */
class Marker {
  // oxlint-disable-next-line no-unused-private-class-members -- `is` tests for it
  readonly #isMarker = true;

  /** Unlike `instanceof`, this runs no trap of a proxy. */
  static is(value: unknown): value is Marker {
    return typeof value === "object" && value !== null && #isMarker in value;
  }
}

/** The variable is in its temporal dead zone. */
export class Uninitialized extends Marker {
  readonly name: string;

  constructor(name: string) {
    super();
    this.name = name;
  }
}

/** The running branch keeps the variable in another cell. */
export class Moved extends Marker {
  to: Cell;

  constructor(to: Cell) {
    super();
    this.to = to;
  }
}

/** Flag of a cell: it holds a marker, or a rewind may put one back. */
export const MARKED = 1;
/** Flag: no closure has it yet. */
export const UNSHARED = 2;

/** Compiled code reads `v` and assigns to `w`. Where the cell may hold a marker, it uses `checked` and `initial`. */
export class Cell implements Logged {
  declare v: unknown;
  declare stamp: number;
  declare born: number;
  declare flags: number;
  declare region: Region;

  constructor(value: unknown, region: Region, born: number) {
    this.v = value;
    this.stamp = clock.now;
    this.born = born;
    this.flags = 0;
    this.region = region;
  }

  get w(): unknown {
    return this.v;
  }

  set w(value: unknown) {
    if (this.stamp !== clock.now) log(this, null);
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
    return (this.flags & MARKED) === 0 ? this.v : declared(this).v;
  }

  set checked(value: unknown) {
    ((this.flags & MARKED) === 0 ? this : declared(this)).w = value;
  }

  /** Ends the dead zone. */
  set initial(value: unknown) {
    let cell = present(this);
    if ((cell.flags & UNSHARED) === 0 && cell.born !== clock.now) cell = renew(cell);
    if (cell.born === clock.now) cell.flags &= ~MARKED;
    cell.w = value;
  }
}

/** A cell that remembers how far back it was last rewound. */
export class Witness extends Cell {
  rewoundTo = 0;
}

/** A cell for a variable that is declared now. */
export function newCell(value: unknown, region: Region): Cell {
  return new Cell(value, region, (clock.lastBirth = clock.now));
}

/** The cell that has the variable in the running branch. */
export function present(cell: Cell): Cell {
  while (Marker.is(cell.v) && cell.v instanceof Moved) cell = cell.v.to;
  return cell;
}

function declared(given: Cell): Cell {
  const cell = present(given);
  if (!Marker.is(cell.v)) return cell;
  throw new ReferenceError(`Cannot access '${(cell.v as Uninitialized).name}' before initialization`);
}

function renew(old: Cell): Cell {
  const cell = newCell(old.v, old.region);
  if (Marker.is(old.v)) cell.flags = MARKED;
  old.flags |= MARKED;
  old.w = new Moved(cell);
  return cell;
}

/** The cell for a closure that is made now. With no snapshot since a cell was made, no other branch can have it. */
export function share(given: Cell): Cell {
  if (given.flags === 0) return given;
  const cell = present(given);
  if (cell.born !== clock.now && ((cell.flags & UNSHARED) !== 0 || Marker.is(cell.v))) return renew(cell);
  cell.flags &= ~UNSHARED;
  return cell;
}
