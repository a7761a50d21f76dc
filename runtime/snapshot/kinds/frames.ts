// Frames: where a function waits, and its live variables by name.
import { composable } from "../../control/prompts.js";
import { FRAME_SLOTS, GUARDED, type SiteRow, type VariableRow } from "../../format.js";
import type { Continuation } from "../../machine/continuation.js";
import { primitives } from "../../machine/origin.js";
import { type Code, Frame } from "../../machine/state.js";
import { isLiveAt } from "../../machine/units.js";
import { throwValue } from "../../machine/unwind.js";
import { align, type Item } from "../code/align.js";
import { Definition, definitionOf, draftOfDefinition } from "../code/functions.js";
import { moduleOf } from "../code/modules.js";
import { valuesFor } from "../code/variables.js";
import { count, expectType, instanceOf, mismatch, nullOr, text, Unstorable } from "../errors.js";
import type { Reader } from "../reader.js";
import { cached, Draft, draft, kind } from "../records.js";
import type { Writer } from "../writer.js";

const SLOTS = ["a", "b", "c", "d", "e", "f"] as const;

/** The runtime's own frames that a continuation can hold. Each uses one slot. The guarded ones see exceptions. */
const GUARDED_FRAMES = ["finishCase", "finishClause", "finishRestartCase"];
const RUNTIME_FRAMES = ["returnFromBody", "finishHandler", ...GUARDED_FRAMES];

const liveAt = ({ row }: Definition, site: number): VariableRow[] =>
  row[5].filter((variable) => isLiveAt(site, variable));

/** The slots from this one on are in an array, in the frame's last. */
function firstOverflow({ row }: Definition): number {
  return row[5].some(([, slot]) => slot >= FRAME_SLOTS) ? FRAME_SLOTS - 1 : FRAME_SLOTS;
}

// A function's outline is a short hash of each call's label, then one of its statement.
const [LABEL_DIGITS, ITEM_DIGITS] = [3, 7];
const digits = (hash: number, length: number): string => (hash % 36 ** length).toString(36).padStart(length, "0");

function itemText([label, hash]: SiteRow): string {
  let labelHash = 0;
  for (let i = 0; i < label.length; i++) labelHash = (Math.imul(labelHash, 31) + label.charCodeAt(i)) >>> 0;
  return digits(labelHash, LABEL_DIGITS) + digits(hash, ITEM_DIGITS - LABEL_DIGITS);
}

const outlines = new WeakMap<Definition, string>();
const outlineOf = (definition: Definition): string =>
  cached(outlines, definition, () => definition.row[4].map(itemText).join(""));

function itemsIn(outline: string): Item[] {
  return Array.from({ length: outline.length / ITEM_DIGITS }, (_, i) => {
    const at = i * ITEM_DIGITS;
    return { label: outline.slice(at, at + LABEL_DIGITS), hash: outline.slice(at + LABEL_DIGITS, at + ITEM_DIGITS) };
  });
}

export function draftOfFrame(frame: Frame, writer: Writer): Draft | Unstorable {
  const definition = definitionOf(frame.code);
  if (definition === undefined)
    return draft(
      "runtime frame",
      frame.next,
      RUNTIME_FRAMES.find((name) => primitives.get(name) === frame.code),
      frame.a,
    );
  const code = draftOfDefinition(definition, writer);
  if (code instanceof Unstorable) return code;
  const site = frame.point >> 1;
  const [label, , line, cover] = definition.row[4][site - 1]!;
  const parts = [
    "frame",
    frame.next,
    writer.shared(definition, site, () =>
      draft("site", code, label, line, cover >> 1, site - 1, outlineOf(definition)),
    ),
  ];
  const overflow = firstOverflow(definition);
  for (const [name, slot] of liveAt(definition, site)) {
    const value = slot < overflow ? frame[SLOTS[slot]!] : (frame.f as unknown[])[slot - overflow];
    // An edit may make a handler use `resume` in other ways, so it gets the real continuation, from the frame under it.
    parts.push(
      name,
      (value === primitives.get("resumeInPlace") ? composable(frame.next!.a as Continuation) : value) as never,
    );
  }
  const result = new Draft(parts);
  result.owner = { unit: definition.unit, place: () => definition.place(line) };
  return result;
}

/** A call in the loaded code. */
class Site {
  readonly definition: Definition;
  readonly point: number;
  readonly live: VariableRow[];
  readonly newFinallies: number;

  constructor(definition: Definition, index: number, savedFinallies: number) {
    const cover = definition.row[4][index]![3];
    this.definition = definition;
    this.point = 2 * (index + 1) + (cover & GUARDED);
    this.live = liveAt(definition, index + 1);
    this.newFinallies = (cover >> 1) - savedFinallies;
  }
}

function findSite(
  [code, savedLabel, line, finallies, savedIndex, savedOutline]: unknown[],
  { migration }: Reader,
): Site {
  const [definition, label, index, outline] = [
    instanceOf(Definition, code),
    text(savedLabel),
    count(savedIndex),
    text(savedOutline),
  ];
  expectType((index + 1) * ITEM_DIGITS <= outline.length, "the index of a call");
  const sites = definition.row[4];
  const at =
    outline === outlineOf(definition)
      ? index
      : align(itemsIn(outline), index, itemsIn(outlineOf(definition)), label.endsWith('")'));
  if (at !== undefined && sites[at]![0] === label) return new Site(definition, at, count(finallies));

  const calls = sites.map(([call, , callLine]) => ({ call, line: callLine }));
  const chosen = migration.call?.({
    module: moduleOf(definition.unit),
    function: definition.path,
    call: label,
    line: count(line),
    calls,
  });
  const migrated =
    chosen &&
    (calls.includes(chosen)
      ? calls.indexOf(chosen)
      : calls.findIndex((call) => call.call === chosen.call && call.line === chosen.line));
  if (migrated !== undefined && migrated >= 0) return new Site(definition, migrated, count(finallies));
  const cause = calls.some(({ call }) => call === label)
    ? "the edits leave it unclear which call that is now"
    : "that call is gone, or is now the function's last act";
  throw mismatch(
    `${definition.place()} was waiting at ${label}, on line ${count(line)}, and ${cause}`,
    "Put that statement back as it was, or choose a call with a migration's call().",
  );
}

function restore(
  frame: Frame,
  { definition, point, live, newFinallies }: Site,
  fields: unknown[],
  reader: Reader,
): void {
  const values = valuesFor(
    live.map(([label]) => label),
    fields,
    definition,
    () => reader.regionOf(frame),
    reader,
  );
  const slots: unknown[] = [];
  live.forEach(([, slot], i) => (slots[slot] = values[i]));
  if (firstOverflow(definition) < FRAME_SLOTS) slots[FRAME_SLOTS - 1] = slots.splice(FRAME_SLOTS - 1);
  Object.assign(frame, new Frame(definition.resume as Code, point, ...slots), { next: frame.next });
  if (newFinallies > 0) reader.newFinallies.set(frame, { count: newFinallies, place: definition.place() });
}

/** A frame needs the one under it, so that no list of frames can be a cycle. */
function frameOver([next]: unknown[]): Frame {
  return Object.assign(new Frame(throwValue, 0), { next: nullOr(Frame, next) });
}

export const FRAME_KINDS = {
  site: kind({ needs: 6, create: findSite }),
  frame: kind({
    needs: 1,
    create: frameOver,
    fill: (frame, [site, ...fields], reader) =>
      reader.afterValues.push(() => restore(frame, instanceOf(Site, site), fields, reader)),
  }),
  "runtime frame": kind({
    needs: 1,
    create: frameOver,
    fill(frame, [name, a]) {
      expectType(RUNTIME_FRAMES.includes(text(name)), "the name of a frame");
      Object.assign(frame, {
        code: primitives.get(name as string),
        point: GUARDED_FRAMES.includes(name as string) ? GUARDED : 0,
        a,
      });
    },
  }),
};
