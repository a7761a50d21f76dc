// This must type-check as a user's file.
import { allDifferent, type Constraint, type ConstraintProblem, satisfy, satisfyAll } from "segno/amb";

// Each predicate gets the types of the variables that it names.
export const seat: { row: number; letter: string } | undefined = satisfy({
  variables: { row: [1, 2], letter: "ab" },
  constraints: [
    [["letter", "row"], (letter, row) => letter.toUpperCase() !== row.toFixed()],
    [["row"], (row) => row > 1],
    [["row", "letter"], allDifferent],
  ],
});

// @ts-expect-error There is no such variable.
satisfy({ variables: { x: [1] }, constraints: [[["y"], () => true]] });

// @ts-expect-error A number has no length.
satisfy({ variables: { x: [1], text: ["a"] }, constraints: [[["x"], (x) => x.length]] });

type Grid = Record<string, number[]>;

export function solveGrid(variables: Grid, units: string[][], extra: Constraint<Grid>[]): Record<string, number>[] {
  const problem: ConstraintProblem<Grid> = { variables, constraints: units.map((unit) => [unit, allDifferent]) };
  return [...satisfyAll(problem), ...satisfyAll({ variables, constraints: [...extra, [["a", "b"], (a, b) => a < b]] })];
}
