"use cps";
// Array methods on short lists, where the cost of each call shows most.
const DIGITS = [0, 1, 2, 3, 4, 5, 6, 7];

export function callbacksThatCompute(count) {
  let total = 0;
  for (let i = 0; i < count; i++) {
    const offset = i % 8;
    total += DIGITS.map((digit) => digit - offset)
      .filter((n) => n * n > 4)
      .reduce((sum, n) => sum + n, 1);
  }
  return total;
}

export function callbacksThatCall(count) {
  let total = 0;
  for (let i = 0; i < count; i++) {
    const offset = i % 8;
    total += DIGITS.map((digit) => Math.abs(digit - offset))
      .filter((n) => Math.min(n, 3) === 3)
      .reduce((most, n) => Math.max(most, n), 1);
  }
  return total;
}
