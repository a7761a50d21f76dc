import { type Body, matchRegisters } from "./body.js";
import { matchAll, type World } from "./matcher.js";
import { sorted } from "./sort.js";
import { Table } from "./table.js";

/** One row for each group of matches that agree on the outputs that are not aggregates. */
function aggregated(world: World, body: Body): unknown[][] {
  const { symbols } = world;
  const { outputs, aggregates } = body;
  const keys = outputs.filter((_, at) => !aggregates.has(at));
  // Sorting by the outputs first gives each aggregate its values in an order that does not depend on the plan.
  const columns = [...new Set([...keys, ...outputs, ...matchRegisters(body)])];
  const matches = distinctMatches(world, body, columns);
  const cell = (row: number, register: number) => matches.cells[row * columns.length + columns.indexOf(register)]!;

  const groups: number[][] = body.isGrouped ? [] : [[]];
  for (const row of sorted(matches)) {
    const group = groups.at(-1);
    if (group?.length === 0 || (group && keys.every((key) => cell(group[0]!, key) === cell(row, key)))) group.push(row);
    else groups.push([row]);
  }
  return groups.map((group) =>
    outputs.map((register, at) => {
      const aggregate = aggregates.get(at);
      if (aggregate !== undefined)
        return aggregate.reduce(group.map((row) => symbols.value(cell(row, register)) as never));
      return symbols.value(body.isGrouped ? cell(group[0]!, register) : body.initial[register]!);
    }),
  );
}

function distinctMatches(world: World, body: Body, wanted: readonly number[]): Table {
  const matches = new Table(wanted.length);
  matchAll(world, { body, wanted, found: (registers) => void matches.add(registers, wanted) });
  return matches;
}

/** The distinct outputs of `body`, ordered by when their values first came. */
export function rowsOf(world: World, body: Body): unknown[][] {
  if (body.aggregates.size > 0) return aggregated(world, body);
  const matches = distinctMatches(world, body, body.outputs);
  const { cells, width } = matches;
  const order = sorted(matches);
  const { symbols } = world;
  const rows = Array<unknown[]>(order.length);
  const blank = body.outputs.map((): unknown => undefined);
  for (let i = 0; i < rows.length; i++) rows[i] = blank.slice();
  // The values lie all over memory. In a loop that does nothing else, the processor fetches many at once.
  for (let column = 0; column < width; column++) {
    for (let i = 0; i < rows.length; i++) rows[i]![column] = symbols.value(cells[order[i]! * width + column]!);
  }
  return rows;
}
