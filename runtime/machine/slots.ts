// A frame's variables by slot number. Compiled code has the slots' names, `a` to `f`, written in, so those are fixed.
// In a function that needs more than six, `f` is an array of all from the sixth on.
import { FRAME_SLOTS, type VariableRow } from "../format.js";
import { type Code, type Frame, newFrame } from "./state.js";
import { save, type Tail } from "./unwind.js";

const LAST = FRAME_SLOTS - 1;

/** Whether a function with these variables has an array in its last slot. */
export const overflows = (variables: readonly VariableRow[]): boolean => variables.some(([, slot]) => slot > LAST);

const lastOf = (slots: unknown[], hasArray: boolean): unknown => (hasArray ? slots.slice(LAST) : slots[LAST]);

export function saveSlots(tail: Tail, code: Code, point: number, slots: unknown[], hasArray: boolean): Tail {
  return save(tail, code, point, slots[0], slots[1], slots[2], slots[3], slots[4], lastOf(slots, hasArray));
}

export function frameOfSlots(
  next: Frame | null,
  code: Code,
  point: number,
  slots: unknown[],
  hasArray: boolean,
): Frame {
  return newFrame(next, code, point, slots[0], slots[1], slots[2], slots[3], slots[4], lastOf(slots, hasArray));
}

export function slotsOf({ a, b, c, d, e, f }: Frame, hasArray: boolean): unknown[] {
  // A call at which none of the later slots is live saves no array.
  return hasArray ? [a, b, c, d, e].concat((f as unknown[] | undefined) ?? []) : [a, b, c, d, e, f];
}
