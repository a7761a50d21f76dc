// Makes a join out of goals: nested index look-ups, as a chain of closures that share one array of registers.
import { passes } from "../shared/checks.js";
import { type Body, type Goal, type Registers, registersOf, type TripleGoal } from "./body.js";
import { expectGround } from "./checks.js";
import { columnsWhere, orderGoals } from "./plan.js";
import { type Symbols, UNKNOWN } from "./symbols.js";
import type { Table } from "./table.js";

/** The first `size` rows of a table. */
export interface Source {
  readonly table: Table;
  size: number;
}

/** Runs the rest of a join, and says whether that reached a match. */
export type Step = () => boolean;

export interface Join {
  readonly symbols: Symbols;
  readonly body: Body;
  /** Starts as a copy of `body.initial`. */
  readonly registers: Int32Array;
  readonly sourcesOf: (goal: TripleGoal) => readonly Source[];
}

/** How much of a goal's work can matter: all rows, those up to the first that leads to a match, or the first alone. */
type Demand = "all" | "match" | "row";

/** Makes a function that copies the unfilled columns of a row into the registers, if repeated variables agree. */
export function rowReader(
  goal: TripleGoal,
  registers: Int32Array,
  isFilled: (register: number) => boolean,
): (cells: Int32Array, row: number) => boolean {
  const { binds } = goal;
  const columns = columnsWhere(goal, (register) => !isFilled(register));
  const hasRepeats = new Set(columns.map((column) => binds[column])).size < columns.length;
  return (cells, row) => {
    for (let i = 0; i < columns.length; i++) registers[binds[columns[i]!]!] = cells[3 * row + columns[i]!]!;
    return !hasRepeats || columns.every((column) => registers[binds[column]!] === cells[3 * row + column]);
  };
}

function lookUp(join: Join, goal: TripleGoal, source: Source, filled: Set<number>, demand: Demand, next: Step): Step {
  const { registers } = join;
  const { table } = source;
  const columns = columnsWhere(goal, (register) => filled.has(register));
  if (columns.length === 3) return () => table.find(registers, goal.binds) < source.size && next();
  const index = table.index(columns);
  const at = columns.map((column) => goal.binds[column]!);
  const read = rowReader(goal, registers, (register) => filled.has(register));
  return () => {
    let hasMatched = false;
    for (let row = index.first(registers, at); row < source.size; row = index.after(row)) {
      if (!read(table.cells, row)) continue;
      if (next()) hasMatched = true;
      if (demand === "row" || (hasMatched && demand === "match")) break;
    }
    return hasMatched;
  };
}

function either(first: Step, second: Step, demand: Demand): Step {
  if (demand !== "all") return () => first() || second();
  return () => {
    const hasMatched = first();
    return second() || hasMatched;
  };
}

function stepFor(join: Join, goal: Goal, filled: Set<number>, demand: Demand, next: Step): Step {
  const { symbols, registers } = join;
  if (goal.kind === "triple") {
    const steps = join.sourcesOf(goal).map((source) => lookUp(join, goal, source, filled, demand, next));
    return steps.reduce((first, second) => either(first, second, demand));
  }
  if (goal.kind === "not") {
    const exists = chain(join, goal.goals, filled, [], () => true);
    return () => !exists() && next();
  }
  const { call, needs } = goal;
  const evaluate = (): unknown => call(...needs.map((register) => symbols.value(registers[register]!)));
  if (goal.kind === "filter") return () => passes("filter", evaluate()) && next();
  const result = goal.binds[0]!;
  const isCheck = filled.has(result);
  return () => {
    const value = evaluate();
    if (value === undefined) return false;
    if (isCheck) return symbols.find(value) === registers[result] && next();
    expectGround(value, "the result of compute");
    registers[result] = symbols.intern(value);
    return next();
  };
}

/**
 * Plans `goals`, and gives a function that calls `found` at least once for each way to fill the `wanted` registers.
 * Beside the constants, the registers in `given` must be filled by then.
 */
export function chain(
  join: Join,
  goals: readonly Goal[],
  given: Iterable<number>,
  wanted: Registers,
  found: Step,
): Step {
  const { initial } = join.body;
  const filled = new Set([...given, ...[...initial.keys()].filter((register) => initial[register] !== UNKNOWN)]);
  const sources = goals.flatMap((goal) => (goal.kind === "triple" ? join.sourcesOf(goal) : []));
  const order = orderGoals(goals, [...new Set(sources.map(({ table }) => table))], initial, filled);
  const fresh = order.map(({ binds }) => binds.filter((register) => !filled.has(register) && filled.add(register)));
  const used = new Set(wanted);
  let isWanted = false;
  return order.reduceRight((next, goal, i) => {
    for (const register of fresh[i]!) filled.delete(register);
    isWanted ||= fresh[i]!.some((register) => wanted.includes(register));
    const demand = !fresh[i]!.some((register) => used.has(register)) ? "row" : isWanted ? "all" : "match";
    for (const register of registersOf(goal)) used.add(register);
    return stepFor(join, goal, filled, demand, next);
  }, found);
}
