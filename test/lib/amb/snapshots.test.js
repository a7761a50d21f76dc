import { readFileSync } from "node:fs";
import { deserialize, serialize } from "segno/snapshot";
import { expect, test } from "vitest";
import { finish, PROGRAMS, start } from "./fixtures/searches.js";

const copy = (state) => deserialize(serialize(state));

test.each(Object.keys(PROGRAMS))("%s gives the same answers when it is saved and restored at every pause", (name) => {
  const expected = finish(start(name), (state) => state);
  expect(expected.length).toBeGreaterThan(0);
  expect(finish(start(name), copy)).toEqual(expected);
});

test("searches that were saved in format version 1 go on", () => {
  const saved = deserialize(readFileSync(new URL("./fixtures/searches.v1.snapshot", import.meta.url)));
  expect(Object.keys(saved)).toEqual(Object.keys(PROGRAMS));
  for (const [name, state] of Object.entries(saved))
    expect(finish(state, copy)).toEqual(finish(start(name), (same) => same));
});
