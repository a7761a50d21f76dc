// What each format version stored opens whole. The fixtures of a released version are never made again.
import { readFileSync } from "node:fs";
import { deserialize, serialize } from "segno/snapshot";
import { beforeEach, describe, expect, test } from "vitest";
import "./fixtures/built-ins.js";
import { log } from "./fixtures/control.js";
import { tour } from "./fixtures/tour.js";

const stored = (name) => deserialize(readFileSync(new URL(`./fixtures/${name}.snapshot`, import.meta.url)));

beforeEach(() => void log.splice(0));

describe.each([
  ["version 1", () => stored("control.v1")],
  ["version 1, saved again", () => deserialize(serialize(stored("control.v1")))],
  ["version 2", () => stored("control.v2")],
])("%s", (_name, open) => {
  test("a clause's resume has its methods", () => {
    open().resume.cancel();
    expect([open().resume("again"), log]).toEqual(["again", ["finally", "finally"]]);
  });

  test("a clause and a finally that were waiting go on", () => {
    expect([open().inClause("answer"), open().inFinally("closed"), log]).toEqual([
      "answer",
      "result",
      ["finally", "closed"],
    ]);
  });

  test("each branch of a search has its own variables and bindings", () => {
    const answers = open().inSearch(10);
    expect(answers.map(([early, spent, label]) => [early, spent, label()])).toEqual([
      [1, 1, 11],
      [2, 2, 12],
    ]);
  });
});

test("version 2 holds the runtime's own frames", () => {
  expect(stored("tour.v2")("answer")).toEqual(tour()("answer"));
  expect(stored("built-ins.v2").map((k) => k(-1))).toEqual([
    [255, 2],
    [1, 2],
    1,
    2,
    [2, 1],
    [2, 1],
    [-1, 2],
    "[-1,2]",
    [-1, "someone"],
  ]);
});
