"use cps";
// Ten programs after the effect-handlers benchmark suite.
import { effect, handle, on } from "segno";

const op = (x, y) => Math.abs(x - 503 * y + 37) % 1009;
const tree = (height) => {
  if (height === 0) return null;
  const child = tree(height - 1);
  return { left: child, value: height, right: child };
};

const get = effect("get");
const set = effect("set");
const emit = effect("emit");
const stop = effect("stop");
const pick = effect("pick");
const flip = effect("flip");
const read = effect("read");
const isPrime = effect("isPrime");

export function countdown(n) {
  let state = n;
  return handle(
    () => {
      for (;;) {
        const i = get();
        if (i === 0) return i;
        set(i - 1);
      }
    },
    on(get, (resume) => resume(state)),
    on(set, (resume, value) => {
      state = value;
      return resume();
    }),
  );
}

/** The sum of what `body` emits. */
function total(body) {
  let sum = 0;
  handle(
    body,
    on(emit, (resume, value) => {
      sum += value;
      return resume();
    }),
  );
  return sum;
}

export const iterator = (n) =>
  total(() => {
    for (let i = 0; i <= n; i++) emit(i);
  });

const product = (list) => (list.head === 0 ? stop(0) : list.head * product(list.tail));

export function product_early(n) {
  let list = null;
  for (let head = 0; head <= 1000; head++) list = { head, tail: list };
  let sum = 0;
  for (let i = 0; i < n; i++)
    sum += handle(
      () => product(list),
      on(stop, (_resume, value) => value),
    );
  return sum;
}

function isSafe(row, others) {
  for (let distance = 1; others !== null; others = others.tail, distance++) {
    if (others.head === row || others.head === row + distance || others.head === row - distance) return false;
  }
  return true;
}

function place(size, column) {
  if (column === 0) return null;
  const rest = place(size, column - 1);
  const row = pick(size);
  return isSafe(row, rest) ? { head: row, tail: rest } : stop();
}

export const nqueens = (n) =>
  handle(
    () => (place(n, n), 1),
    on(stop, () => 0),
    on(pick, (resume, size) => {
      let count = 0;
      for (let row = 1; row <= size; row++) count += resume(row);
      return count;
    }),
  );

export function tree_explore(n) {
  const root = tree(n);
  let state = 0;
  const explore = (node) => {
    if (node === null) return state;
    const next = flip() ? node.left : node.right;
    state = op(state, node.value);
    return op(node.value, explore(next));
  };
  for (let round = 0; round < 10; round++) {
    state = handle(
      () => explore(root),
      on(flip, (resume) => Math.max(resume(true), resume(false))),
    );
  }
  return state;
}

const choice = (n) => (n < 1 ? stop() : flip() ? n : choice(n - 1));

export const triples = (n) =>
  handle(
    () => {
      const i = choice(n);
      const j = choice(i - 1);
      const k = choice(j - 1);
      return i + j + k === n ? (53 * i + 2809 * j + 148877 * k) % 1000000007 : stop();
    },
    on(stop, () => 0),
    on(flip, (resume) => (resume(true) + resume(false)) % 1000000007),
  );

const DOLLAR = 36;
const NEWLINE = 10;

function parse() {
  for (let count = 0; ;) {
    const character = read();
    if (character === DOLLAR) {
      count++;
    } else if (character === NEWLINE) {
      emit(count);
      count = 0;
    } else {
      stop();
    }
  }
}

function feed(n) {
  let line = 0;
  let left = 0;
  return handle(
    parse,
    on(read, (resume) => {
      if (line > n) return stop();
      if (left-- > 0) return resume(DOLLAR);
      left = ++line;
      return resume(NEWLINE);
    }),
  );
}

export const parsing_dollars = (n) =>
  total(() =>
    handle(
      () => feed(n),
      on(stop, () => {}),
    ),
  );

function walk(node) {
  if (node === null) return null;
  walk(node.left);
  emit(node.value);
  return walk(node.right);
}

export function generator(n) {
  let sum = 0;
  const first = handle(
    () => walk(tree(n)),
    on(emit, (resume, value) => ({ value, resume })),
  );
  for (let step = first; step !== null; step = step.resume()) sum += step.value;
  return sum;
}

export function resume_nontail(n) {
  const run = (initial) =>
    handle(
      () => {
        for (let i = n; i > 0; i--) emit(i);
        return initial;
      },
      on(emit, (resume, i) => op(i, resume())),
    );
  let state = 0;
  for (let round = 0; round < 1000; round++) state = run(state);
  return state;
}

function primes(from, n, sum) {
  let i = from;
  while (i < n && !isPrime(i)) i++;
  if (i >= n) return sum;
  return handle(
    () => primes(i + 1, n, sum + i),
    on(isPrime, (resume, candidate) => resume(candidate % i !== 0 && isPrime(candidate))),
  );
}

export const handler_sieve = (n) =>
  handle(
    () => primes(2, n, 0),
    on(isPrime, (resume) => resume(true)),
  );
