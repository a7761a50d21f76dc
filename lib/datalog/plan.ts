// Orders the goals of a join, greedily: tests as soon as they can run, and otherwise the triple with the fewest facts.
import type { Goal, TripleGoal } from "./body.js";
import { UNKNOWN } from "./symbols.js";
import { END } from "./keys.js";
import type { Table } from "./table.js";

const COLUMNS = [0, 1, 2];

/** How many facts are looked at to learn how many share a key. */
const SAMPLES = 16;

export function columnsWhere(goal: TripleGoal, test: (register: number) => boolean): number[] {
  return COLUMNS.filter((column) => test(goal.binds[column]!));
}

/** How many rows of `table` the goal is expected to meet each time that it runs. */
function estimate(table: Table, goal: TripleGoal, initial: Int32Array, filled: ReadonlySet<number>): number {
  const constant = columnsWhere(goal, (register) => initial[register] !== UNKNOWN);
  const known = columnsWhere(goal, (register) => filled.has(register));
  if (known.length === 3) return 0;
  const candidates = table.index(constant);
  const at = constant.map((column) => goal.binds[column]!);
  if (known.length === constant.length) return candidates.count(initial, at);
  const index = table.index(known);
  let total = 0;
  let samples = 0;
  for (let row = candidates.first(initial, at); row !== END && samples < SAMPLES; row = candidates.after(row)) {
    total += index.count(table.cells.subarray(3 * row), known);
    samples++;
  }
  return samples === 0 ? 0 : total / samples;
}

/** `filled` are the registers that hold a value before the first goal. */
export function orderGoals(
  goals: readonly Goal[],
  tables: readonly Table[],
  initial: Int32Array,
  filledAtFirst: ReadonlySet<number>,
): Goal[] {
  const filled = new Set(filledAtFirst);
  const waiting = new Set(goals);
  const order: Goal[] = [];

  function cheapestTriple(): Goal {
    const triples = [...waiting].filter((goal) => goal.kind === "triple");
    // A table that is still small may grow, so a cross product is the last resort whatever it seems to cost.
    const linked = triples.filter(
      ({ binds }) =>
        binds.every((each) => filled.has(each)) || binds.some((each) => filled.has(each) && initial[each] === UNKNOWN),
    );
    const candidates = linked.length > 0 ? linked : triples;
    if (candidates.length === 1) return candidates[0]!;
    const costs = candidates.map((goal) =>
      tables.reduce((sum, table) => sum + estimate(table, goal, initial, filled), 0),
    );
    return candidates[costs.indexOf(Math.min(...costs))]!;
  }

  while (waiting.size > 0) {
    const ready = [...waiting].filter(
      ({ kind, needs }) => kind !== "triple" && needs.every((each) => filled.has(each)),
    );
    // Tests come before computations, which they may be there to protect.
    const goal = ready.find(({ kind }) => kind !== "compute") ?? ready[0] ?? cheapestTriple();
    order.push(goal);
    waiting.delete(goal);
    for (const register of goal.binds) filled.add(register);
  }
  return order;
}
