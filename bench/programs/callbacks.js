"use cps";
// Array methods on short lists, where the cost of each call shows most.
const DIGITS = [0, 1, 2, 3, 4, 5, 6, 7];

const computing = (offset) =>
  DIGITS.map((digit) => digit - offset)
    .filter((n) => n * n > 4)
    .reduce((sum, n) => sum + n, 1);

function plus(a, b) {
  "use native";
  return a + b;
}

const calling = (offset) =>
  DIGITS.map((digit) => plus(digit, offset))
    .filter((n) => plus(n, n) > 4)
    .reduce((sum, n) => plus(sum, n), 1);

function repeat(work, count) {
  let total = 0;
  for (let i = 0; i < count; i++) total += work(i % 8);
  return total;
}

export const callbacksThatCompute = (count) => repeat(computing, count);
export const callbacksThatCall = (count) => repeat(calling, count);
