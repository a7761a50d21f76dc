// Gives the variables that the code needs now their values from those that were saved.
import { CELL_PREFIX } from "../../format.js";
import { Cell, Region, Uninitialized } from "../../machine/regions.js";
import { instanceOf, mismatch, text } from "../errors.js";
import type { Reader } from "../reader.js";
import { cached, pairsOf } from "../records.js";
import type { Definition } from "./functions.js";
import { moduleOf } from "./modules.js";

/** It is `undefined` all through its `try`, so a `finally` that is new needs nothing saved. */
const PENDING_VALUE = "(pending value)";

const isCell = (label: string): boolean => label.startsWith(CELL_PREFIX);
const nameIn = (label: string): string => (isCell(label) ? label.slice(1) : label);

interface Saved {
  readonly label: string;
  readonly value: unknown;
}

const contentOf = ({ label, value }: Saved): unknown => (isCell(label) ? instanceOf(Cell, value).v : value);

/** `region` takes any cell that has to be made. A closure has none: its copy of a variable cannot become shared. */
export function valuesFor(
  labels: readonly string[],
  fields: unknown[],
  owner: Definition,
  region: (() => Region) | null,
  reader: Reader,
): unknown[] {
  const saved = new Map<string, Saved[]>();
  for (const [label, value] of pairsOf(fields))
    cached(saved, nameIn(text(label)), () => []).push({ label: label as string, value });
  const needed = new Map<string, number[]>();
  labels.forEach((label, i) => cached(needed, nameIn(label), () => []).push(i));

  return labels.map((label, i) => {
    const name = nameIn(label);
    // Variables of one name, in different blocks, are told apart only by their order.
    const [then, now] = [saved.get(name) ?? [], needed.get(name)!];
    const old = then.length === now.length ? then[now.indexOf(i)] : undefined;
    if (old?.label === label) return isCell(label) ? instanceOf(Cell, old.value) : old.value;
    if (name === PENDING_VALUE && then.every(({ value }) => value === undefined)) return undefined;
    const wrap = (value: unknown): unknown => (isCell(label) ? new Cell(value, region?.() ?? new Region(null)) : value);
    if (old !== undefined && (region !== null || !isCell(label)) && !(contentOf(old) instanceof Uninitialized))
      return wrap(contentOf(old));

    const variables = Object.fromEntries(Array.from(saved, ([key, [first]]) => [key, contentOf(first!)]));
    const supplied = reader.migration.variable?.({
      module: moduleOf(owner.unit),
      function: owner.path,
      name,
      variables,
    });
    if (supplied !== undefined) return wrap(supplied.value);
    const what = name.startsWith("(") ? `the intermediate value ${name}` : `the variable ${name}`;
    const why =
      old !== undefined
        ? "which it now shares with other code, and which was saved as a copy"
        : then.length > 0
          ? "and cannot tell it from others of that name"
          : "which was not live when it was saved";
    throw mismatch(
      `${owner.place()} needs ${what}, ${why}`,
      "Change the code so that it does not need that there, or supply it with a migration's variable().",
    );
  });
}
