import { DIGIT_ZERO, type FunctionRow, type SiteRow, TABLE_BASE, type VariableRow } from "../format.js";

/** A table's strings, and a function that gives each of its numbers in turn. */
function open(table: string): [string[], () => number] {
  const strings = table.split("|");
  const digits = strings.pop()!;
  let at = 0;
  function number(): number {
    for (let value = 0; ;) {
      const digit = digits.charCodeAt(at++) - DIGIT_ZERO;
      value = value * TABLE_BASE + (digit % TABLE_BASE);
      if (!(digit >= TABLE_BASE)) return value;
    }
  }
  return [strings, number];
}

/** Reads what the compiler's `treeOf` wrote. */
export function decodeTree(table: string): unknown {
  const [strings, number] = open(table);
  function tree(): unknown {
    const code = number();
    const value = Math.floor(code / 3);
    return code % 3 === 0 ? value : code % 3 === 1 ? strings[value] : Array.from({ length: value }, tree);
  }
  return tree();
}

/** Reads what the compiler's `tableOf` wrote. */
export function decodeTable(table: string): FunctionRow[] {
  const [strings, number] = open(table);
  const string = (): string => strings[number()]!;
  const list = <T>(item: () => T): T[] => Array.from({ length: number() }, item);
  let line = 0;
  // A line is stored as its distance from the one before, with the sign in the lowest bit.
  const nextLine = (step = number()): number => (line += step % 2 === 0 ? step / 2 : -(step + 1) / 2);
  const parent = (row = number()): number | string => (row === 0 ? string() : row - 1);
  return list((): FunctionRow => [
    parent(),
    string(),
    number(),
    list(string),
    list((): SiteRow => [string(), number(), nextLine(), number()]),
    list((): VariableRow => [string(), number(), ...list(number)]),
  ]);
}
