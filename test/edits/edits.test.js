import { expect, test } from "vitest";
import { judge } from "./judge.js";

test("under random edits a run is refused or right, and a safe edit is never refused", async () => {
  const { faults, resumed, refused, promised } = await judge(300, 2026);
  expect(faults).toEqual([]);
  expect(Math.min(resumed, refused, promised)).toBeGreaterThan(30);
});
