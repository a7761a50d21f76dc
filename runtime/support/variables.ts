// What compiled code needs for variables that cannot be plain registers.
import { Cell, Uninitialized } from "../machine/regions.js";
import { rt } from "../machine/state.js";

export function cell(value?: unknown): Cell {
  return new Cell(value, rt.scope.region);
}

/** A cell for a variable that is still in its temporal dead zone. */
export function emptyCell(name: string): Cell {
  return cell(new Uninitialized(name));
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
