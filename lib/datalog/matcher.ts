// Finds each match of a set of rules once, while a table grows. A match is found when its newest fact is taken up:
// that fact stands in for one triple, and is joined with the facts before it. So work follows the new facts.
import type { Body, Registers, TripleGoal } from "./body.js";
import { chain, type Join, rowReader, type Source, type Step } from "./join.js";
import { type Shape, shapeOf } from "./shapes.js";
import { type Symbols, UNKNOWN } from "./symbols.js";
import { END } from "./keys.js";
import type { Table } from "./table.js";

export interface World {
  readonly symbols: Symbols;
  /** Facts that were there before, if they are not in `growing`. */
  readonly fixed: readonly Source[];
  readonly growing: Table;
  /** Whether `growing` may have a fact of this shape, now or later. */
  readonly mayGrow: (shape: Shape) => boolean;
}

export interface Watch {
  readonly body: Body;
  /** Matches that agree in these registers need not be told apart. */
  readonly wanted: Registers;
  readonly found: (registers: Int32Array) => void;
}

type Trigger = (row: number) => void;

/** `partFor` gives the part of the growing table that a triple of the body sees. Those under a `not` see it all. */
function joinFor(world: World, body: Body, partFor: (position: number) => Source): Join {
  const whole = { table: world.growing, size: END };
  const sourcesOf = (goal: TripleGoal): readonly Source[] => {
    if (!world.mayGrow(shapeOf(body, goal.binds))) return world.fixed;
    const position = body.goals.indexOf(goal);
    return [...world.fixed, position < 0 ? whole : partFor(position)];
  };
  return { symbols: world.symbols, body, registers: body.initial.slice(), sourcesOf };
}

function reporter({ found }: Watch, { registers }: Join): Step {
  return () => {
    found(registers);
    return true;
  };
}

/** Reports the matches among the fixed facts and the first `size` of the others. */
export function matchAll(world: World, watch: Watch, size = world.growing.size): void {
  const part = { table: world.growing, size };
  const join = joinFor(world, watch.body, () => part);
  chain(join, watch.body.goals, [], watch.wanted, reporter(watch, join))();
}

function triggerFor(world: World, watch: Watch, goal: TripleGoal): Trigger {
  const { body } = watch;
  const table = world.growing;
  // One fact may fit several triples. The match then belongs to the first of them.
  const older = { table, size: 0 };
  const upToThis = { table, size: 0 };
  const join = joinFor(world, body, (position) => (position < body.goals.indexOf(goal) ? older : upToThis));
  const others = body.goals.filter((other) => other !== goal);
  const read = rowReader(goal, join.registers, (register) => body.initial[register] !== UNKNOWN);
  const id = body.initial[goal.binds[0]!]!;
  let rest: Step;
  let runs = 0;
  return (row) => {
    if ((id !== UNKNOWN && id !== table.cells[3 * row]) || !read(table.cells, row)) return;
    // The tables change under a plan, so it is made anew at each power of two.
    if ((runs & ++runs) === 0) rest = chain(join, others, goal.binds, watch.wanted, reporter(watch, join));
    older.size = row;
    upToThis.size = row + 1;
    rest();
  };
}

function pull(triggers: readonly Trigger[] | undefined, row: number): void {
  if (triggers !== undefined) for (let i = 0; i < triggers.length; i++) triggers[i]!(row);
}

export class Matcher {
  private readonly table: Table;
  /** By attribute and then by value, with `UNKNOWN` for a variable. */
  private readonly triggers = new Map<number, Map<number, Trigger[]>>();
  private taken: number;

  /** Reports the matches that there are already. */
  constructor(world: World, watches: readonly Watch[]) {
    this.table = world.growing;
    this.taken = this.table.size;
    for (const watch of watches) {
      for (const goal of watch.body.goals) {
        if (goal.kind === "triple") this.listen(shapeOf(watch.body, goal.binds), triggerFor(world, watch, goal));
      }
      matchAll(world, watch, this.taken);
    }
  }

  /** Reports the matches that new facts complete, including facts that are added meanwhile. */
  catchUp(): void {
    while (this.taken < this.table.size) {
      const row = this.taken++;
      this.offer(row, this.table.cells[3 * row + 1]!);
      this.offer(row, UNKNOWN);
    }
  }

  private listen([, attribute, value]: Shape, trigger: Trigger): void {
    const byValue = this.triggers.get(attribute!) ?? new Map<number, Trigger[]>();
    this.triggers.set(attribute!, byValue.set(value!, [...(byValue.get(value!) ?? []), trigger]));
  }

  private offer(row: number, attribute: number): void {
    const byValue = this.triggers.get(attribute);
    if (byValue === undefined) return;
    pull(byValue.get(this.table.cells[3 * row + 2]!), row);
    pull(byValue.get(UNKNOWN), row);
  }
}
