import fc from "fast-check";
import { test } from "vitest";
import { agreesWithNode } from "./compare.js";

test("random programs agree with Node, resumed once and many times", () => {
  fc.assert(agreesWithNode, { seed: 2026, numRuns: 400 });
});
