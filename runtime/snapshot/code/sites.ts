// How a snapshot names the call that a function waits at, and the rules by which that fits code that has been edited.
// Code with no shape, and snapshots of version 1, have only what `outlines.ts` can check.
import { type CallShape, GUARDED, type VariableRow } from "../../format.js";
import { isLiveAt } from "../../machine/units.js";
import { count, instanceOf, mismatch, text } from "../errors.js";
import type { Reader } from "../reader.js";
import { type Draft, draft } from "../records.js";
import type { Writer } from "../writer.js";
import { type Definition, definitionsIn } from "./definitions.js";
import { SavedFunction } from "./functions.js";
import { digitsOf, identify, overlaps, type Print, printOf, printsIn, splitDigits, textOfPrints } from "./likeness.js";
import { GONE, type Match, type Misfit, unclear } from "./misfits.js";
import { moduleOf } from "./modules.js";
import { findInOutline, outlineFields } from "./outlines.js";
import { compareSides, sidesOf } from "./sides.js";

export const liveAt = ({ row, liveBySite }: Definition, site: number): readonly VariableRow[] =>
  (liveBySite[site] ??= row[5].filter((variable) => isLiveAt(site, variable)));

/** A call in the loaded code. */
export class Site {
  readonly definition: Definition;
  readonly number: number;
  readonly point: number;
  readonly newFinallies: number;
  /** Whether its statement differs from the one that was saved. */
  readonly isEdited: boolean;
  /** Whether the labels of its frame's variables have origins. */
  readonly hasShape: boolean;

  constructor(definition: Definition, { index, isEdited }: Match, savedFinallies: number, hasShape: boolean) {
    const cover = definition.row[4][index]![3];
    this.definition = definition;
    this.number = index + 1;
    this.point = 2 * this.number + (cover & GUARDED);
    this.newFinallies = (cover >> 1) - savedFinallies;
    this.isEdited = isEdited;
    this.hasShape = hasShape;
  }
}

const sitesWith = (definition: Definition, identity: string): number[] =>
  definition.row[4].flatMap((_, index) => (digitsOf(definition.callAt(index)?.[2] ?? 0) === identity ? [index] : []));

const printsOfBranches = ({ unit }: Definition, call: CallShape): Print[] =>
  call[9].map((row) => printOf(definitionsIn(unit)[row]!));

const resultsOf = (call: CallShape): string => call[10].slice(1).map(digitsOf).join("");

/** The fields after the `finally` depth: what the call is, how many there are like it, and what is around it. */
const fieldsOf = new WeakMap<object, unknown[]>();

function shapeFields(definition: Definition, call: CallShape, index: number): unknown[] {
  const identity = digitsOf(call[2]);
  const twins = sitesWith(definition, identity);
  const marks = (twins.length === 1 ? call[5].slice(0, 1) : [...call[5], twins.indexOf(index)]).map(digitsOf).join("");
  const fields = [identity + marks, twins.length, call[6], sidesOf(definition, call).text];
  return call[9].length === 0 ? fields : [...fields, textOfPrints(printsOfBranches(definition, call)), resultsOf(call)];
}

export function draftOfSite(definition: Definition, code: Draft, site: number, writer: Writer): Draft {
  const row = definition.row[4][site - 1]!;
  return writer.once(row, () => {
    const call = definition.callAt(site - 1);
    if (!fieldsOf.has(row))
      fieldsOf.set(row, call ? shapeFields(definition, call, site - 1) : outlineFields(definition, site - 1));
    return draft(call ? "call" : "site", code, row[0], row[2], row[3] >> 1, ...fieldsOf.get(row)!);
  });
}

const AS_SAVED = ". If it goes on, it runs only the saved ones, and gives their results in the saved order";

/** Rules 1, 2 and 4 of "Deploys" in the manual. */
function findByShape(
  definition: Definition,
  isUnedited: boolean,
  [marks, twins, cleanups, sides, branches = "", results = ""]: unknown[],
  reader: Reader,
): Match | Misfit {
  const [identity = "", statement, ...others] = splitDigits(text(marks));
  const alike = sitesWith(definition, identity);
  // In a function whose text is the same, the order of like calls tells them apart.
  const own = isUnedited && alike.length === twins ? alike[parseInt(others[2] ?? "0", 36)] : undefined;
  const candidates = own === undefined ? alike : [own];
  if (candidates.length === 0) return GONE;
  const callAt = (index: number): CallShape => definition.callAt(index)!;
  const changesAt = (index: number): ReturnType<typeof compareSides> =>
    compareSides(text(sides), sidesOf(definition, callAt(index)));
  const hasMark = (index: number, which: number, mark: string | undefined): boolean =>
    digitsOf(callAt(index)[5][which]!) === mark;

  let fitting = candidates.filter((index) => changesAt(index).moved === undefined);
  if (fitting.length === 0) return { cause: changesAt(candidates[0]!).moved!, index: candidates[0] };
  if (own === undefined && (candidates.length > 1 || twins !== 1)) {
    // Calls with one identity are told apart by their statements, their conditions and their neighbours, in turn.
    const isSameStatement = (index: number): boolean => hasMark(index, 0, statement);
    const [nearest] = fitting;
    if (candidates.length !== twins || candidates.some(isSameStatement)) fitting = fitting.filter(isSameStatement);
    for (const [i, mark] of others.slice(0, 2).entries()) {
      const isNeeded = fitting.length > 1 || (i === 0 && candidates.length !== twins);
      if (isNeeded) fitting = fitting.filter((index) => hasMark(index, i + 1, mark));
    }
    if (fitting.length !== 1) return unclear(nearest);
  }

  const index = fitting[0]!;
  if (callAt(index)[6] !== cleanups) return { cause: "that call has moved into or out of a finally block", index };
  if (!hasSameBranches(printsIn(text(branches)), printsOfBranches(definition, callAt(index))))
    return { cause: `the functions that it is given are not the same ones in the same order${AS_SAVED}`, index };
  // A branch that has ended has left only its result.
  if (callAt(index)[10][0] === 1 && results !== resultsOf(callAt(index)))
    return { cause: `a function that it is given now returns the result of another call${AS_SAVED}`, index };
  for (const call of changesAt(index).skipped) reader.onSkipped?.(call);
  return { index, isEdited: !hasMark(index, 0, statement) };
}

function hasSameBranches(before: Print[], after: Print[]): boolean {
  const isInPlace = (print: Print, index: number): boolean =>
    print.hash === after[index]!.hash || identify(before, index, after, (at) => overlaps(print, after[at]!)) === index;
  return before.length === after.length && before.every(isInPlace);
}

/** Reads a `call` record, or with no `hasShape` a `site`. */
export function findSite(hasShape: boolean, [code, call, line, finallies, ...fields]: unknown[], reader: Reader): Site {
  const [saved, label] = [instanceOf(SavedFunction, code), text(call)];
  const [identity = ""] = hasShape ? splitDigits(text(fields[0])) : [];
  const withLabel = ({ row }: Definition): number[] =>
    row[4].flatMap(([other], index) => (other === label ? [index] : []));
  const definition = saved.resolve((one) => (hasShape ? sitesWith(one, identity) : withLabel(one)).length > 0);
  const siteAt = (match: Match): Site => new Site(definition, match, count(finallies), saved.hasShape);

  const found = hasShape
    ? findByShape(definition, saved.hasSameText(definition), fields, reader)
    : findInOutline(definition, label, fields);
  if (!("cause" in found)) return siteAt(found);

  const points = definition.row[4].map((row) => ({ call: row[0], line: row[2] }));
  const gap = {
    module: moduleOf(definition.unit),
    function: definition.path,
    call: label,
    line: count(line),
    calls: points,
  };
  const chosen = reader.migration.call?.(gap);
  const match =
    chosen &&
    (points.includes(chosen) ? chosen : points.find((one) => one.call === chosen.call && one.line === chosen.line));
  if (match) return siteAt({ index: points.indexOf(match), isEdited: true });

  const nearest = points[found.index ?? withLabel(definition)[0] ?? -1];
  const answer = nearest ? `{ call: ${JSON.stringify(nearest.call)}, line: ${nearest.line} }` : "gap.calls[…]";
  const test = `gap.function === ${JSON.stringify(gap.function)} && gap.call === ${JSON.stringify(label)}`;
  throw mismatch(
    `${definition.place()} was waiting at ${label}, on line ${gap.line}, and ${found.cause}`,
    `Undo that edit, or go on regardless with the migration { call: (gap) => (${test} ? ${answer} : undefined) }.`,
  );
}
