import type { Rows } from "./keys.js";

/** The numbers of the rows, in the order of their cells: a radix sort, whose digits grow with the table. */
export function sorted({ cells, width, size }: Rows): Int32Array {
  let order = new Int32Array(size);
  for (let row = 0; row < size; row++) order[row] = row;
  if (size < 2) return order;
  let spare = new Int32Array(size);
  const bits = Math.min(Math.max(32 - Math.clz32(size), 4), 18);
  const mask = (1 << bits) - 1;
  const starts = new Int32Array(mask + 2);
  for (let column = width - 1; column >= 0; column--) {
    let used = 0;
    for (let row = 0; row < size; row++) used |= cells[row * width + column]!;
    for (let shift = 0; shift < 32 && used >> shift !== 0; shift += bits) {
      const digits = Math.min(used >> shift, mask) + 1;
      starts.fill(0, 0, digits + 1);
      for (let row = 0; row < size; row++) starts[((cells[row * width + column]! >> shift) & mask) + 1]!++;
      for (let digit = 1; digit < digits; digit++) starts[digit]! += starts[digit - 1]!;
      for (let i = 0; i < size; i++) {
        spare[starts[(cells[order[i]! * width + column]! >> shift) & mask]!++] = order[i]!;
      }
      [order, spare] = [spare, order];
    }
  }
  return order;
}
