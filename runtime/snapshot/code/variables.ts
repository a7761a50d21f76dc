// Gives the variables that the code needs now their values from those that were saved. A variable is the same one only if
// it has the same name and the same origin: a hash of its scope, and of the calls whose results it has been given.
import { CELL_PREFIX, MOVABLE_PREFIX, ORIGIN_PREFIX, type VariableShape } from "../../format.js";
import { Cell, newCell, present, Uninitialized } from "../../machine/cells.js";
import { Region } from "../../machine/regions.js";
import { instanceOf, mismatch, text } from "../errors.js";
import type { Reader } from "../reader.js";
import { cached, nameIn, pairsOf } from "../records.js";
import { type Definition, definitionOfValue, definitionsIn } from "./definitions.js";
import { digitsOf } from "./likeness.js";
import { moduleOf } from "./modules.js";
import { mayRecur } from "./reach.js";
import { liveAt } from "./sites.js";

/** A variable of the loaded code. */
export interface Needed {
  /** As the function's row has it, */
  readonly plainLabel: string;
  /** and as a snapshot does: the same in every build, and with its origin. */
  readonly label: string;
  readonly parameter: VariableShape[1];
}

function neededFrom(plainLabel: string, [name, parameter, ...origins]: VariableShape = ["", []], site = 0): Needed {
  const at = origins.findLastIndex((from, i) => i % 2 === 0 && from <= site);
  const origin = at < 0 || origins[at + 1] === 0 ? "" : ORIGIN_PREFIX + digitsOf(origins[at + 1]!);
  return { plainLabel, label: (name || plainLabel) + origin, parameter };
}

const known = new WeakMap<Definition, Needed[][]>();

/** The variables that are live at the site with this number, or with 0 those that a closure captures. */
export function neededAt(definition: Definition, site: number): Needed[] {
  const { row, shape } = definition;
  return (cached(known, definition, () => [])[site] ??=
    site === 0
      ? row[3].map((label, i) => neededFrom(label, shape?.[7][i]))
      : liveAt(definition, site).map((one) => neededFrom(one[0], shape?.[8][row[5].indexOf(one)], site)));
}

/** The hidden state of a loop or a `switch` is named after its source, as in `(items order.lines)`. */
const roleIn = (name: string): string | undefined =>
  /^\((items|cursor|position|item|object|keys|key|switch) /.exec(name)?.[1];

const isCell = (label: string): boolean => label.startsWith(CELL_PREFIX);

/** A label without the prefix of a cell. */
const keyIn = (label: string): string => label.replace(/^\*+/, "");

interface Saved {
  readonly label: string;
  readonly value: unknown;
}

const contentOf = ({ label, value }: Saved): unknown => (isCell(label) ? present(instanceOf(Cell, value)).v : value);

export interface Holder {
  readonly definition: Definition;
  /** Whether the saved labels have origins. */
  readonly hasShape: boolean;
  /** What is known of a frame. A closure has no region for new cells, so its copy of a variable cannot become shared. */
  readonly frame: { region(): Region; readonly isEdited: boolean } | null;
}

export function valuesFor(needed: readonly Needed[], fields: unknown[], holder: Holder, reader: Reader): unknown[] {
  const { definition, frame } = holder;
  const hasOrigins = holder.hasShape && definition.shape !== undefined;
  const keyOf = (label: string): string => (hasOrigins ? keyIn(label) : nameIn(label));
  const labels = needed.map(({ label, plainLabel }) => (hasOrigins ? label : plainLabel));
  const saved = new Map<string, Saved[]>();
  for (const [label, value] of pairsOf(fields))
    cached(saved, keyOf(text(label)), () => []).push({ label: label as string, value });
  const wanted = new Map<string, number[]>();
  labels.forEach((label, i) => cached(wanted, keyOf(label), () => []).push(i));

  /** A loop whose source was edited goes on with the items that it had, if it is the only such loop. */
  function renamed(key: string): Saved[] | undefined {
    const role = roleIn(key);
    const gone = [...saved.keys()].filter((other) => roleIn(other) === role && !wanted.has(other));
    const come = [...wanted.keys()].filter((other) => roleIn(other) === role && !saved.has(other));
    return role !== undefined && gone.length === 1 && come.length === 1 ? saved.get(gone[0]!) : undefined;
  }

  return labels.map((label, i) => {
    const [key, name] = [keyOf(label), nameIn(label)];
    const [then, now] = [saved.get(key) ?? renamed(key) ?? [], wanted.get(key)!];
    // Namesakes are told apart only by their order, which an edit of the statement may have changed for its own values.
    const mayBeReordered = frame?.isEdited === true && now.length > 1 && name.startsWith("(") && !roleIn(name);
    const isInOrder =
      then.length === now.length && !(mayBeReordered && new Set(then.map(({ value }) => value)).size > 1);
    const old = isInOrder ? then[now.indexOf(i)] : undefined;
    const wrap = (value: unknown): unknown =>
      isCell(label) ? newCell(value, frame?.region() ?? new Region(null)) : value;

    // Code that no longer looks for a variable in another cell can have only the one that a single branch has it in.
    const isPinned = old?.label.startsWith(MOVABLE_PREFIX) === true && !label.startsWith(MOVABLE_PREFIX);
    const isLost = isPinned && reader.hasBranches && instanceOf(Cell, old.value).flags !== 0;
    if (old !== undefined && !isLost) {
      if (isCell(old.label) && isCell(label))
        return isPinned ? present(instanceOf(Cell, old.value)) : instanceOf(Cell, old.value);
      if (!isCell(old.label) && !isCell(label)) return old.value;
      if ((frame !== null || !isCell(label)) && !(contentOf(old) instanceof Uninitialized)) return wrap(contentOf(old));
    }

    const variables = Object.fromEntries(Array.from(saved, ([other, [first]]) => [nameIn(other), contentOf(first!)]));
    const gap = { module: moduleOf(definition.unit), function: definition.path, name, variables };
    const supplied = reader.migration.variable?.(gap) ?? argumentFor(needed[i]!, definition, reader);
    if (supplied) return wrap(supplied.value);
    const what = `the ${roleIn(name) ? "state of a loop or switch" : name.startsWith("(") ? "intermediate value" : "variable"} ${name}`;
    const hasNamesake = Object.hasOwn(variables, name);
    let why = "which was not live when it was saved";
    const spare = [...saved.keys()].filter((other) => !wanted.has(other) && !other.startsWith("(")).map(nameIn);
    if (needed[i]!.parameter.length > 0 && reader.start) why += ", and may no longer be the argument that it began as";
    else if (spare.length > 0) why += `. If it was renamed, gap.variables still has ${spare.join(", ")}`;
    if (isLost) why = "which it now shares with other code sooner, and which each saved branch has apart";
    else if (old !== undefined) why = "which it now shares with other code, and which was saved as a copy";
    else if (then.length > 0) why = "and cannot tell it from others of that name";
    else if (hasNamesake)
      why =
        "which is not the one that was saved under that name: it hides another, has other keys, or takes the results of other calls. " +
        "The migration below keeps the saved value, so check that this is right";
    const test = `gap.function === ${JSON.stringify(gap.function)} && gap.name === ${JSON.stringify(name)}`;
    throw mismatch(
      `${definition.place()} needs ${what}, ${why}`,
      "Change the code so that it does not need that there, or supply it with the migration " +
        `{ variable: (gap) => (${test} ? { value: ${hasNamesake ? "gap.variables[gap.name]" : "…"} } : undefined) }.`,
    );
  });
}

/** The value of a parameter of the function that the saved code began with, if that can have been called only once. */
function argumentFor(
  { label, parameter }: Needed,
  { unit }: Definition,
  reader: Reader,
): { value: unknown } | undefined {
  const [row, mayBeChanged, ...keys] = parameter;
  const owner = row === undefined ? undefined : definitionsIn(unit)[row];
  // With an origin, it has been given the result of a call that the snapshot is past.
  if (owner === undefined || label.includes(ORIGIN_PREFIX)) return undefined;
  if (owner !== definitionOfValue(reader.start?.fn) || mayRecur(owner)) return undefined;
  return reader.restoredStart().argument(keys, mayBeChanged === 1);
}
