"use cps";
// Each branch assigns a variable and makes a binding before it fails. None of that may stay in memory.
import { accept, between, findFirst } from "segno/amb";
import { lvar, resolve, unify } from "segno/logic";

const LAST = 2_500_000;

const found = findFirst(() => {
  let total = 0;
  const add = (n) => (total += n);
  const x = lvar();
  unify(x, between(1, LAST));
  add(resolve(x));
  add(between(-1, 0));
  return accept(total === LAST, total);
});
console.log(String(found));
