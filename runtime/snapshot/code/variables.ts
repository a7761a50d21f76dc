// Gives the variables that the code needs now their values from those that were saved.
import { CELL_PREFIX, MOVABLE_PREFIX } from "../../format.js";
import { Cell, newCell, present, Uninitialized } from "../../machine/cells.js";
import { Region } from "../../machine/regions.js";
import { instanceOf, mismatch, text } from "../errors.js";
import type { Reader } from "../reader.js";
import { cached, nameIn, pairsOf } from "../records.js";
import type { Definition } from "./functions.js";
import { moduleOf } from "./modules.js";

/** The hidden state of a loop or a `switch` is named after its source, as in `(items order.lines)`. */
const roleIn = (name: string): string | undefined =>
  /^\((items|cursor|position|item|object|keys|key|switch) /.exec(name)?.[1];

const isCell = (label: string): boolean => label.startsWith(CELL_PREFIX);

interface Saved {
  readonly label: string;
  readonly value: unknown;
}

const contentOf = ({ label, value }: Saved): unknown => (isCell(label) ? present(instanceOf(Cell, value)).v : value);

/** What is known of a frame. A closure has no region for new cells, so its copy of a variable cannot become shared. */
interface Place {
  region(): Region;
  readonly isEdited: boolean;
}

export function valuesFor(
  labels: readonly string[],
  fields: unknown[],
  owner: Definition,
  frame: Place | null,
  reader: Reader,
): unknown[] {
  const saved = new Map<string, Saved[]>();
  for (const [label, value] of pairsOf(fields))
    cached(saved, nameIn(text(label)), () => []).push({ label: label as string, value });
  const needed = new Map<string, number[]>();
  labels.forEach((label, i) => cached(needed, nameIn(label), () => []).push(i));

  /** A loop whose source was edited goes on with the items that it had, if it is the only such loop. */
  function renamed(name: string): Saved[] | undefined {
    const role = roleIn(name);
    const gone = [...saved.keys()].filter((other) => roleIn(other) === role && !needed.has(other));
    const come = [...needed.keys()].filter((other) => roleIn(other) === role && !saved.has(other));
    return role !== undefined && gone.length === 1 && come.length === 1 ? saved.get(gone[0]!) : undefined;
  }

  return labels.map((label, i) => {
    const name = nameIn(label);
    const [then, now] = [saved.get(name) ?? renamed(name) ?? [], needed.get(name)!];
    // Namesakes are told apart only by their order, which an edit of the statement may have changed for its own values.
    const isInOrder =
      then.length === now.length &&
      !(
        frame?.isEdited &&
        now.length > 1 &&
        name.startsWith("(") &&
        !roleIn(name) &&
        new Set(then.map(({ value }) => value)).size > 1
      );
    const old = isInOrder ? then[now.indexOf(i)] : undefined;
    // Code that no longer looks for a variable in another cell can have only the one that a single branch has it in.
    const isPinned = old?.label.startsWith(MOVABLE_PREFIX) === true && !label.startsWith(MOVABLE_PREFIX);
    const isLost = isPinned && reader.hasBranches && instanceOf(Cell, old.value).flags !== 0;
    if (old !== undefined && isCell(old.label) === isCell(label) && !isLost)
      return isPinned ? present(instanceOf(Cell, old.value)) : isCell(label) ? instanceOf(Cell, old.value) : old.value;
    const wrap = (value: unknown): unknown =>
      isCell(label) ? newCell(value, frame?.region() ?? new Region(null)) : value;
    if (
      old !== undefined &&
      !isLost &&
      (frame !== null || !isCell(label)) &&
      !(contentOf(old) instanceof Uninitialized)
    )
      return wrap(contentOf(old));

    const variables = Object.fromEntries(Array.from(saved, ([key, [first]]) => [key, contentOf(first!)]));
    const supplied = reader.migration.variable?.({
      module: moduleOf(owner.unit),
      function: owner.path,
      name,
      variables,
    });
    if (supplied !== undefined) return wrap(supplied.value);
    const what = `the ${roleIn(name) ? "state of a loop or switch" : name.startsWith("(") ? "intermediate value" : "variable"} ${name}`;
    const why = isLost
      ? "which it now shares with other code sooner, and which each saved branch has apart"
      : old !== undefined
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
