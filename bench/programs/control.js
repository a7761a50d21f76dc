"use cps";
import { iterate, letCC } from "segno";

export const tree = (depth) => {
  let node = null;
  for (let value = 1; value <= depth; value++) node = { left: node, value, right: node };
  return node;
};

function walk(node, emit) {
  if (node === null) return;
  walk(node.left, emit);
  emit(node.value);
  walk(node.right, emit);
}

export const byIterate = (root) => iterate((emit) => walk(root, emit));

export function* byYield(node) {
  if (node === null) return;
  yield* byYield(node.left);
  yield node.value;
  yield* byYield(node.right);
}

export function sum(values) {
  "use native";
  let total = 0;
  for (const value of values) total += value;
  return total;
}

/** Captures `count` times, under `frames` waiting calls. */
export function captureUnder(frames, count) {
  if (frames > 0) return captureUnder(frames - 1, count) + 0;
  let total = 0;
  for (let i = 0; i < count; i++) total += letCC((k) => k(1));
  return total;
}

export const isEven = (n, atEnd) => (n === 0 ? atEnd(true) : isOdd(n - 1, atEnd));
const isOdd = (n, atEnd) => (n === 0 ? atEnd(false) : isEven(n - 1, atEnd));
