// What compiled code needs for variables that cannot be plain registers.
import { type Cell, MARKED, newCell, Uninitialized, UNSHARED } from "../machine/cells.js";
import { rt } from "../machine/state.js";

export function cell(value?: unknown): Cell {
  return newCell(value, rt.scope.region);
}

/** A cell for a variable that is still in its temporal dead zone. */
export function emptyCell(name: string): Cell {
  const made = cell(new Uninitialized(name));
  made.flags = MARKED;
  return made;
}

/** Notes that a capture may come before the first closure that uses this new cell. Closures then get it from `share`. */
export function unshared(made: Cell): Cell {
  made.flags |= UNSHARED;
  return made;
}

/** An assignment target that stands for a constant. In sloppy code, a function's own name ignores writes. */
export function constant(read: () => unknown, silent?: 1): { w: unknown } {
  return {
    get w() {
      return read();
    },
    set w(_value) {
      read();
      if (!silent) throw new TypeError("Assignment to constant variable.");
    },
  };
}

/** Stands in for the cell of a sloppy function's parameter, which `arguments` aliases. */
export function aliased(read: () => unknown, write: (value: unknown) => void): object {
  const access = { get: read, set: write };
  return Object.defineProperties({}, { v: access, w: access, checked: access });
}
