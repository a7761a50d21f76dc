// Eight queens: choose a column for each row, and give up as soon as two queens attack each other.
import { between, ensure, findAll } from "segno/amb";

function queens(size: number): number[] {
  "use cps";
  let columns: number[] = [];
  for (let row = 0; row < size; row++) {
    const column = between(0, size - 1);
    ensure(columns.every((other, above) => other !== column && Math.abs(other - column) !== row - above));
    // A new array, because backtracking rewinds variables and leaves objects alone.
    columns = [...columns, column];
  }
  return columns;
}

const boards = findAll(() => {
  "use cps";
  return queens(8);
});

console.log(`${boards.length} solutions. The first:`);
for (const column of boards[0] ?? []) console.log(`${". ".repeat(column)}Q${" .".repeat(7 - column)}`);
