// The benchmark's rules for what may be reported. Nothing is timed here.
import { readFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { GROUPS, isSelected, loadGroup, rowsOf } from "../../bench/groups.js";
import { median, planOf } from "../../bench/measure.js";
import { meanOf, recordedRows, section } from "../../bench/report.js";
import { ROOT } from "../support/run.js";

const read = (file) => readFileSync(path.join(ROOT, file), "utf8");
const groups = await Promise.all(GROUPS.map(loadGroup));
const cases = groups.flatMap((group) => group.cases);

test("a figure is the median of at least three runs", () => {
  expect([median([9, 1, 20]), median([4, 1, 30, 2])]).toEqual([9, 3]);
  for (const { processes, runs } of cases.map((each) => planOf(each))) expect(processes * runs).toBeGreaterThan(2);
  expect(() => planOf({ name: "lone", runs: 1 })).toThrow("at least 3 runs");
});

test("no two rows have the same name", () => {
  const names = cases.flatMap(rowsOf).map(({ name }) => name);
  expect([...new Set(names)]).toEqual(names);
});

test("a group's name selects that group alone", () => {
  const groupsFor = (word) =>
    groups.filter((group) => group.cases.some((each) => isSelected([word], group, each))).map(({ name }) => name);
  for (const name of GROUPS) expect(groupsFor(name)).toEqual([name]);
  expect(groupsFor("queens")).toEqual(["effects", "search"]);
});

describe("saved figures", () => {
  const contenders = { plain() {}, segno() {} };
  const group = {
    name: "pair",
    cases: ["a", "b"].map((name) => ({ name, size: 10, contenders })),
    mean: { against: "plain", atMost: 1.5 },
  };
  const a = { size: 10, values: { plain: 1, segno: 8 } };
  const b = { size: 10, values: { plain: 2, segno: 1 } };

  test("give a geometric mean, judged against its goal", () => {
    expect(section(group, { a, b })).toContain("mean of all 2 is 2.00× plain (goal 1.50×, **missed**)");
  });

  test("give no mean if a case or a peer is missing", () => {
    for (const saved of [{ b }, { a: { ...a, values: { segno: 8 } }, b }])
      expect(meanOf(group, recordedRows(group, saved))).toBeUndefined();
  });

  test("do not count once the size or the contenders have changed", () => {
    expect(recordedRows(group, { a: { ...a, size: 5 }, b: { ...b, values: { other: 1, segno: 1 } } })).toEqual([]);
  });
});

test.each(groups)("the page shows the saved figures of $name", (group) => {
  const saved = JSON.parse(read("bench/results.json"));
  expect(read("docs/performance.md")).toContain(`<!-- ${group.name} -->\n\n${section(group, saved)}\n\n<!-- end -->`);
});

test("the queens case runs the example's function", () => {
  const bodyOf = (file) => /let columns[^]*?return columns;/.exec(read(file))[0].replace(/: number\[\]|\/\/.*|\s/g, "");
  expect(bodyOf("bench/programs/search.js")).toBe(bodyOf("examples/search/queens.ts"));
});
