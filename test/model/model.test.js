import fc from "fast-check";
import { expect, test } from "vitest";
import { agreesWithModel, compare, counts } from "./compare.js";

test("random programs agree with the model of the operators", async () => {
  await fc.assert(agreesWithModel, { seed: 2026, numRuns: 600 });
  expect(counts.unspecified).toBeLessThan(counts.judged / 20);
});

test.each([
  [
    "a branch that resumes its own continuation gets its variables back",
    `() => {
      let stashed = null;
      return reset(() => {
        let count = 0;
        const add = (n) => (count += n);
        const step = shift((k) => (stashed = k, k(1)));
        add(step);
        if (step === 1) note(0, stashed(5));
        return count;
      });
    }`,
  ],
  [
    "a variable keeps its last value after a capture inside its own branch",
    `() => {
      const kept = [];
      findAll(() => {
        const seat = amb([1, 2, 3]);
        let price = 0;
        kept.push(() => price);
        price += seat + letCC((k) => k(10), root);
        return seat < 3 ? 0 : fail();
      });
      for (let i = 0; i < 3; i += 1) note(i, kept[i]());
      return 0;
    }`,
  ],
])("%s", async (_name, source) => {
  const before = counts.judged;
  await compare(source, { isStorable: true });
  expect(counts.judged).toBe(before + 1);
});
