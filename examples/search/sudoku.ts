// A hard sudoku, by Arto Inkala: 81 variables, and an all-different constraint for each row, column and box.
import { allDifferent, satisfy } from "segno/amb";

const PUZZLE = [
  "8........",
  "..36.....",
  ".7..9.2..",
  ".5...7...",
  "....457..",
  "...1...3.",
  "..1....68",
  "..85...1.",
  ".9....4..",
];

const NINE = [0, 1, 2, 3, 4, 5, 6, 7, 8];
const cell = (row: number, column: number) => `r${row}c${column}`;
const rows = NINE.map((row) => NINE.map((column) => cell(row, column)));
const columns = NINE.map((column) => NINE.map((row) => cell(row, column)));
const boxes = NINE.map((box) => NINE.map((i) => cell(box - (box % 3) + Math.floor(i / 3), (box % 3) * 3 + (i % 3))));

const domains = PUZZLE.flatMap((line, row) =>
  Array.from(line, (given, column): [string, string] => [cell(row, column), given === "." ? "123456789" : given]),
);

let guesses = 0;
const solution = satisfy(
  {
    variables: Object.fromEntries(domains),
    constraints: [...rows, ...columns, ...boxes].map((names) => [names, allDifferent]),
  },
  { onProgress: ({ steps }) => (guesses = steps) },
);

rows.forEach((names, row) => console.log(`${PUZZLE[row]}   ${names.map((name) => solution?.[name]).join("")}`));
console.log(`Solved in ${guesses} guesses.`);
