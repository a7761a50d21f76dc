import fc from "fast-check";
import { expect, test } from "vitest";
import { Heap } from "../../../dist/lib/shared/heap.js";

test("a heap agrees with a stably sorted array under pushes, pops and removals", () => {
  const steps = fc.array(fc.tuple(fc.constantFrom("push", "push", "pop", "remove"), fc.nat(12)), { size: "large" });
  fc.assert(
    fc.property(steps, (script) => {
      const heap = new Heap();
      const made = [];
      let model = [];
      for (const [step, n] of script) {
        if (step === "push") {
          made.push(heap.push(n, made.length));
          model = [...model, made.at(-1)].sort((a, b) => a.priority - b.priority);
        } else if (step === "pop") {
          expect(heap.pop()).toBe(model.shift());
        } else if (made.length > 0) {
          const entry = made.at(-1 - (n % made.length));
          expect(heap.remove(entry)).toBe(model.includes(entry));
          model = model.filter((other) => other !== entry);
        }
        expect(heap.size).toBe(model.length);
        expect(heap.peek()).toBe(model[0]);
      }
    }),
    { seed: 1, numRuns: 60 },
  );
});
