// Tells terms apart with one look, where `instanceof` would walk a chain of prototypes for each class that a term is not.
import { Cons, Slice } from "./terms.js";
import { LVar } from "./variables.js";

/** `OTHER` is a record, or an object that is an atom, such as a date. `CELL` is a list that is not an array. */
export const Shape = { PRIMITIVE: 0, OTHER: 1, ARRAY: 2, CELL: 3, VARIABLE: 4 } as const;

const { PRIMITIVE, OTHER, ARRAY, CELL, VARIABLE } = Shape;

/** Our classes have a mark under this key. A proxy may refuse a key that it lacks, or answer to any, but not with a mark. */
const KEY = Symbol("shape");
const [CELL_MARK, VARIABLE_MARK] = [Symbol("cell"), Symbol("variable")];

for (const { prototype } of [Cons, Slice]) Object.defineProperty(prototype, KEY, { value: CELL_MARK });
Object.defineProperty(LVar.prototype, KEY, { value: VARIABLE_MARK });

export function shapeOf(term: unknown): number {
  if (Array.isArray(term)) return ARRAY;
  if (typeof term !== "object" || term === null) return PRIMITIVE;
  const mark = KEY in term ? term[KEY] : undefined;
  return mark === VARIABLE_MARK ? VARIABLE : mark === CELL_MARK ? CELL : OTHER;
}
