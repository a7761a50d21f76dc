"use cps";
// Validating and scoring sign-up forms: small functions made by other functions.
const pipe =
  (...steps) =>
  (input) =>
    steps.reduce((value, step) => step(value), input);
const prop = (key) => (object) => object[key];
const not = (test) => (value) => !test(value);
const allOf =
  (...tests) =>
  (value) =>
    tests.every((test) => test(value));
const either = (first, second) => (value) => first(value) || second(value);
const when = (test, change) => (value) => (test(value) ? change(value) : value);
const atLeast = (limit) => (value) => value >= limit;
const equals = (expected) => (value) => value === expected;
const add = (a) => (b) => a + b;
const times = (a) => (b) => a * b;

function memoize(compute) {
  const cache = new Map();
  return (key) => {
    if (!cache.has(key)) cache.set(key, compute(key));
    return cache.get(key);
  };
}

const isValid = allOf(
  pipe(prop("age"), allOf(atLeast(18), not(atLeast(100)))),
  pipe(prop("name"), prop("length"), atLeast(3)),
  pipe(prop("plan"), either(equals("free"), equals("team"))),
);

const premium = memoize(pipe(times(3), add(20), when(atLeast(200), times(2))));
const score = pipe(prop("age"), premium, add(7), when(not(atLeast(150)), add(50)));

export function main(size) {
  const forms = Array.from({ length: 1000 }, (_, i) => ({
    name: "Alexandra".slice(0, 1 + (i % 9)),
    age: 10 + ((i * 7) % 95),
    plan: ["free", "team", "trial"][i % 3],
  }));
  let checksum = 0;
  for (let round = 0; round < size; round++) {
    for (const form of forms) if (isValid(form)) checksum += add(round)(score(form));
  }
  return checksum;
}
