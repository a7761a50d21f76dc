// Recursion with no stack limit, and a continuation that is resumed twice.
import { reset, shift } from "segno";

function depth(n: number): number {
  "use cps";
  return n === 0 ? shift<number, number[]>((k) => [...k(1), ...k(2)]) : 1 + depth(n - 1);
}

const results = reset(() => {
  "use cps";
  return [depth(1_000_000)];
});
console.log("Captured a million calls deep, and resumed twice:", results);
