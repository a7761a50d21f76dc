import { expect, test } from "vitest";
import { show } from "../../../dist/lib/shared/show.js";

const cycle = {};
cycle.self = cycle;

test.each(
  [
    [new Date(0), "Date(1970-01-01T00:00:00.000Z)"],
    [new Date(NaN), "Date(invalid)"],
    [/a+/g, "/a+/g"],
    [new Map([["a", new Set([1, 2n])]]), 'Map { "a" => Set { 1, 2n } }'],
    [new Set(Array(9).keys()), "Set { 0, 1, 2, 3, 4, 5, 6, 7, … }"],
    [Array(2 ** 30).fill(0, 0, 8), "[0, 0, 0, 0, 0, 0, 0, 0, …]"],
    [cycle, "{ self: { self: { self: { … } } } }"],
    [
      Object.defineProperty({}, "secret", { get: () => expect.unreachable(), enumerable: true }),
      "{ secret: [getter] }",
    ],
  ].map(([value, text]) => [text, () => value]),
)("a value is shown as %s", (text, value) => {
  expect(show(value())).toBe(text);
});
