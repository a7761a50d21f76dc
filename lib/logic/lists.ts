"use cps";
// Each relation looks at its list first, and makes a choice only where that is still unbound.
import { fail } from "../amb/backtracking.js";
import { amb, between } from "../amb/choices.js";
import { currentContext } from "../amb/context.js";
import { bindingsOf } from "./branch.js";
import { lvar, unify } from "./core.js";
import { Cons, headOf, isPair, type Pair, sliceOf, tailOf } from "./terms.js";
import { LVar } from "./variables.js";

const YES_THEN_NO = [true, false];

function walk(operator: string, term: unknown): unknown {
  return bindingsOf(currentContext(operator).search).walk(term);
}

/** `list` as a head and a tail. If it is unbound, it is bound to new ones. */
function asPair(operator: string, list: unknown): Pair {
  const known = walk(operator, list);
  if (isPair(known)) return known;
  if (!(known instanceof LVar)) return fail();
  const pair = new Cons(lvar(), lvar());
  unify(known, pair);
  return pair;
}

/** Whether `list` ends here. If it is unbound, it does in a first branch and goes on in a second. */
function ends(operator: string, list: unknown): boolean {
  const known = walk(operator, list);
  if (isPair(known) || (known instanceof LVar && !amb(YES_THEN_NO))) return false;
  unify(known, []);
  return true;
}

/** `item` is one of the items of `list`. */
export function member(item: unknown, list: unknown): void {
  let rest = walk("member", list);
  while (!Array.isArray(rest)) {
    const pair = asPair("member", rest);
    if (amb(YES_THEN_NO)) return unify(item, headOf(pair));
    rest = walk("member", tailOf(pair));
  }
  return unify(item, amb(rest));
}

/** `whole` is the items of `front` and then those of `back`. It joins lists, and splits them in every way. */
export function append(front: unknown, back: unknown, whole: unknown): void {
  const items = walk("append", whole);
  if (Array.isArray(items) && walk("append", front) instanceof LVar) {
    const at = between(0, items.length);
    unify(back, sliceOf(items, at, items.length));
    return unify(front, sliceOf(items, 0, at));
  }
  while (!ends("append", front)) {
    const pair = asPair("append", front);
    const known = walk("append", whole);
    front = tailOf(pair);
    if (isPair(known)) {
      unify(headOf(known), headOf(pair));
      whole = tailOf(known);
    } else {
      whole = lvar();
      unify(known, new Cons(headOf(pair), whole));
    }
  }
  return unify(back, whole);
}

/** The items of two lists that are equally long. */
function zip(a: unknown, b: unknown): [unknown[], unknown[]] {
  type Heads = { readonly a: unknown; readonly b: unknown; readonly earlier: Heads } | null;
  let heads = null as Heads;
  // The list that is known, if one is, decides where both end.
  while (!ends("permutation", walk("permutation", a) instanceof LVar ? b : a)) {
    const [left, right] = [asPair("permutation", a), asPair("permutation", b)];
    heads = { a: headOf(left), b: headOf(right), earlier: heads };
    [a, b] = [tailOf(left), tailOf(right)];
  }
  unify([a, b], [[], []]);
  const lists: [unknown[], unknown[]] = [[], []];
  for (; heads !== null; heads = heads.earlier) {
    lists[0].push(heads.a);
    lists[1].push(heads.b);
  }
  return [lists[0].reverse(), lists[1].reverse()];
}

/** `arranged` has the items of `list` in some order. It ends if the length of either is known. */
export function permutation(list: unknown, arranged: unknown): void {
  let [unused, places] = zip(list, arranged);
  for (const place of places) {
    const at = between(0, unused.length - 1);
    unify(unused[at], place);
    unused = unused.toSpliced(at, 1);
  }
}
