// Frames: where a function waits, and its live variables by name.
import { resumption } from "../../control/resumption.js";
import { GUARDED } from "../../format.js";
import type { Continuation } from "../../machine/continuation.js";
import { definePrimitives, primitives } from "../../machine/origin.js";
import { frameOfSlots, overflows, slotsOf } from "../../machine/slots.js";
import { type Code, Frame, newFrame } from "../../machine/state.js";
import { throwValue } from "../../machine/unwind.js";
import { definitionOf } from "../code/definitions.js";
import { draftOfDefinition } from "../code/functions.js";
import { draftOfSite, findSite, liveAt, Site } from "../code/sites.js";
import { neededAt, valuesFor } from "../code/variables.js";
import { expectType, instanceOf, nullOr, text, Unstorable } from "../errors.js";
import type { Reader } from "../reader.js";
import { Draft, draft, kind } from "../records.js";
import type { Writer } from "../writer.js";
import { draftOfWalkedList } from "./loops.js";

/** The runtime's own frames that a continuation can hold. Each uses one slot. The guarded ones see exceptions. */
const GUARDED_FRAMES = [
  "finishCase",
  "finishClause",
  "finishRestartCase",
  "finishHolding",
  "finishShift",
  "returnToBranch",
];
const RUNTIME_FRAMES = ["returnFromBody", "callArrive", "finishHandler", "passOn", ...GUARDED_FRAMES];

/** Stands for a tail call that kept its frame only to be checked, in code that a snapshot cannot name. */
const passOn: Code = (_frame, value) => value;
definePrimitives({ passOn });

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
  const site = frame.point >> 1;
  if (code instanceof Unstorable) {
    const isTailCall = definition.isRecent(site - 1) && definition.callAt(site - 1) !== undefined;
    return isTailCall ? draft("runtime frame", frame.next, "passOn", undefined) : code;
  }
  const line = definition.row[4][site - 1]![2];
  const parts: unknown[] = ["frame", frame.next, draftOfSite(definition, code, site, writer)];
  const slots = slotsOf(frame, overflows(definition.row[5]));
  const variables = liveAt(definition, site).map(([name, slot]) => [name, slots[slot]] as const);
  for (const [i, [name, value]] of variables.entries()) {
    const { label } = neededAt(definition, site)[i]!;
    // An edit may make a handler use `resume` in other ways, so it gets the real continuation, from the frame under it.
    if (value === primitives.get("resumeInPlace")) parts.push(label, resumption(frame.next!.a as Continuation));
    else parts.push(label, draftOfWalkedList(name, value, variables, definition, writer) ?? value);
  }
  const result = new Draft(parts);
  result.owner = { unit: definition.unit, place: () => definition.place(line) };
  return result;
}

function restore(frame: Frame, site: Site, fields: unknown[], reader: Reader): void {
  const { definition, number, point, newFinallies, isEdited, hasShape } = site;
  const holder = { definition, hasShape, frame: { region: () => reader.regionOf(frame), isEdited } };
  const values = valuesFor(neededAt(definition, number), fields, holder, reader);
  const slots: unknown[] = [];
  liveAt(definition, number).forEach(([, slot], i) => (slots[slot] = values[i]));
  Object.assign(frame, frameOfSlots(frame.next, definition.resume as Code, point, slots, overflows(definition.row[5])));
  if (newFinallies > 0) reader.newFinallies.set(frame, { count: newFinallies, place: definition.place() });
}

/** A frame needs the one under it, so that no list of frames can be a cycle. */
function frameOver([next]: unknown[]): Frame {
  return newFrame(nullOr(Frame, next), throwValue, 0);
}

export const FRAME_KINDS = {
  site: kind({ needs: Infinity, create: (fields, reader) => findSite(false, fields, reader) }),
  call: kind({ needs: Infinity, create: (fields, reader) => findSite(true, fields, reader) }),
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
