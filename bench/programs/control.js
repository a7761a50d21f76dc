"use cps";
import { dynamic, effect, handle, iterate, letCC, on } from "segno";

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

/** Performs an effect `count` times. Its handler is the outermost of `scopes`, and each of the rest has its own effect. */
export function performUnder(scopes, count) {
  const effects = Array.from({ length: scopes }, (_, i) => effect(`ask ${i}`));
  const [ask] = effects;
  function nest(level) {
    if (level < scopes)
      return handle(
        () => nest(level + 1),
        on(effects[level], (resume) => resume(level + 1)),
      );
    let total = 0;
    for (let i = 0; i < count; i++) total += ask();
    return total;
  }
  return nest(0);
}

/** Reads a dynamic variable `count` times. Its binding is the outermost of `scopes`, and the rest bind others. */
export function readUnder(scopes, count) {
  const variables = Array.from({ length: scopes }, () => dynamic(0));
  const [outermost] = variables;
  function nest(level) {
    if (level < scopes) return variables[level].run(level + 1, () => nest(level + 1));
    let total = 0;
    for (let i = 0; i < count; i++) total += outermost.get();
    return total;
  }
  return nest(0);
}

export const isEven = (n, atEnd) => (n === 0 ? atEnd(true) : isOdd(n - 1, atEnd));
const isOdd = (n, atEnd) => (n === 0 ? atEnd(false) : isEven(n - 1, atEnd));
