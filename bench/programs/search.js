// Searches, and their twins written by hand. Only the marked functions are compiled.
import { allDifferent, amb, astar, between, ensure, fail, findAll, findFirst, satisfy } from "segno/amb";

/** Whether a queen in `row` of the next column is safe from those in the list `placed`, the nearest first. */
function isSafe(row, placed) {
  for (let distance = 1, queen = placed; queen !== null; queen = queen.next, distance++) {
    if (queen.row === row || Math.abs(queen.row - row) === distance) return false;
  }
  return true;
}

export function queensByHand(size, column = 0, placed = null) {
  if (column === size) return 1;
  let count = 0;
  for (let row = 1; row <= size; row++) {
    if (isSafe(row, placed)) count += queensByHand(size, column + 1, { row, next: placed });
  }
  return count;
}

export function queens(size) {
  "use cps";
  return findAll(() => {
    let placed = null;
    for (let column = 0; column < size; column++) {
      const row = between(1, size);
      ensure(isSafe(row, placed));
      placed = { row, next: placed };
    }
  }).length;
}

/** `isSafe`, for a board that is an array of rows. */
function isSafeBeside(row, rows) {
  for (let i = 0; i < rows.length; i++)
    if (rows[i] === row || Math.abs(rows[i] - row) === rows.length - i) return false;
  return true;
}

export function queensInArrayByHand(size, rows = []) {
  if (rows.length === size) return 1;
  let count = 0;
  for (let row = 1; row <= size; row++) if (isSafeBeside(row, rows)) count += queensInArrayByHand(size, [...rows, row]);
  return count;
}

export function queensInArray(size) {
  "use cps";
  return findAll(() => {
    let rows = [];
    while (rows.length < size) {
      const row = between(1, size);
      ensure(isSafeBeside(row, rows));
      rows = [...rows, row];
    }
  }).length;
}

/** The function of examples/search/queens.ts. */
function placeQueens(size) {
  "use cps";
  let columns = [];
  for (let row = 0; row < size; row++) {
    const column = between(0, size - 1);
    ensure(columns.every((other, above) => other !== column && Math.abs(other - column) !== row - above));
    columns = [...columns, column];
  }
  return columns;
}

export function exampleQueens(size) {
  return findAll(() => {
    "use cps";
    return placeQueens(size);
  }).length;
}

export function exampleQueensByHand(size) {
  const boards = [];
  function place(columns, row) {
    if (row === size) return void boards.push(columns);
    for (let column = 0; column < size; column++) {
      if (columns.every((other, above) => other !== column && Math.abs(other - column) !== row - above))
        place([...columns, column], row + 1);
    }
  }
  place([], 0);
  return boards.length;
}

function* upTo(count) {
  for (let n = 1; n <= count; n++) yield n;
}

/** Fails `count` branches of a range or a generator, and calls `measure` in the last one. */
export function failMany(count, isLazy, measure) {
  "use cps";
  return findFirst(() => {
    const n = isLazy ? amb(upTo(count / 2)) : between(1, count / 2);
    const m = between(1, 2);
    return n === count / 2 && m === 2 ? measure() : fail();
  });
}

export function sudoku(puzzle) {
  const cells = Array.from(puzzle, (_, i) => i);
  const units = [(i) => Math.floor(i / 9), (i) => i % 9, (i) => Math.floor(i / 27) * 3 + Math.floor((i % 9) / 3)];
  const variables = Object.fromEntries(cells.map((i) => [i, puzzle[i] === "." ? "123456789" : puzzle[i]]));
  const constraints = units.flatMap((unitOf) =>
    cells.slice(0, 9).map((unit) => [cells.filter((i) => unitOf(i) === unit).map(String), allDifferent]),
  );
  return Object.values(satisfy({ variables, constraints })).join("");
}

/** A square grid on which it costs from 1 to 9 to enter a cell. Cells are numbered row by row. */
export function grid(side) {
  let seed = 1;
  const weights = Array.from({ length: side * side }, () => 1 + ((seed = (seed * 48271) % 2147483647) % 9));
  const goal = side * side - 1;
  return {
    weights,
    goal,
    estimate: (cell) => 2 * (side - 1) - (cell % side) - Math.floor(cell / side),
    neighbors(cell) {
      const found = [];
      if (cell % side > 0) found.push(cell - 1);
      if (cell % side < side - 1) found.push(cell + 1);
      if (cell >= side) found.push(cell - side);
      if (cell + side <= goal) found.push(cell + side);
      return found;
    },
  };
}

export function crossGrid({ weights, goal, estimate, neighbors }) {
  return astar({ start: 0, isGoal: (cell) => cell === goal, neighbors, cost: (_from, to) => weights[to], estimate })
    .cost;
}
