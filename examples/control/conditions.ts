"use cps";
// The parser offers ways to go on, and its caller chooses among them without unwinding first.
import { invokeRestart, on, raise, restartCase, withHandler } from "segno";

class BadNumber extends Error {}

function parseRow(row: string): number[] {
  return row.split(",").flatMap((field) =>
    restartCase(() => [/^\d+$/.test(field) ? Number(field) : raise(new BadNumber(field))], {
      useValue: (value: number) => [value],
      skip: () => [],
    }),
  );
}

const row = "4,n/a,15,?";
console.log(
  "Skipping:",
  withHandler(
    () => parseRow(row),
    on(BadNumber, () => invokeRestart("skip")),
  ),
);
console.log(
  "With zeros:",
  withHandler(
    () => parseRow(row),
    on(BadNumber, () => invokeRestart("useValue", 0)),
  ),
);
