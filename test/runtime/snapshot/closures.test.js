// A closure carries no list of what it captured. `serialize` calls it to ask, and that must run none of its code.
import { withoutNesting } from "segno";
import { deserialize, serialize } from "segno/snapshot";
import { expect, test } from "vitest";

const calls = [];
const note = (name) => calls.push(name);

function closuresOver(n) {
  "use cps";
  function declared() {
    return note("declared") && n + arguments.length;
  }
  return {
    leaf: () => ((calls[calls.length] = "leaf"), n),
    calling: () => note("calling") && n,
    withDefault: (first = note("withDefault")) => first && n,
    withPattern: ({ zero }, ...rest) => note("withPattern") && n + zero * rest.length,
    method() {
      return note("method") && this && n;
    },
    declared: () => declared(),
  };
}

function callEach(closures) {
  calls.length = 0;
  return Object.keys(closures).map((key) => (key === "withPattern" ? closures[key]({ zero: 0 }) : closures[key]()));
}

test("saving a closure runs none of it, and its copy has what it captured", () => {
  const closures = closuresOver(7);
  calls.length = 0;
  const bytes = serialize(closures);
  expect(calls).toEqual([]);
  expect(callEach(deserialize(bytes))).toEqual([7, 7, 7, 7, 7, 7]);
  expect(calls).toEqual(Object.keys(closures));
});

test("a closure that has been saved is called as before", () => {
  const closures = closuresOver(7);
  serialize(closures);
  expect(callEach(closures)).toEqual([7, 7, 7, 7, 7, 7]);
});

test("a closure can save itself while it runs", () => {
  function make(n) {
    "use cps";
    const self = (isCopy) => (isCopy ? n : serialize(self));
    return self;
  }
  expect(deserialize(make(3)(false))(true)).toBe(3);
});

test("saving a closure is no call of it, for withoutNesting", () => {
  const closures = closuresOver(7);
  const bytes = withoutNesting(() => {
    "use cps";
    return serialize(closures);
  });
  expect(callEach(deserialize(bytes))).toEqual([7, 7, 7, 7, 7, 7]);
});

test("two small closures with the same source have the same text", () => {
  function texts() {
    "use cps";
    return [() => 1, () => 1].map(String);
  }
  expect(new Set(texts()).size).toBe(1);
});
