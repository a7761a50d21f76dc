import { expect, test } from "vitest";
import { runFile } from "../support/run.js";

async function linesOf(name) {
  const { code, stdout, stderr } = await runFile(`examples/flows/${name}.ts`);
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  return stdout.trimEnd().split("\n");
}

const bytesIn = (line) => Number(/(\d+) bytes/.exec(line)[1]);

test("order", async () => {
  const lines = await linesOf("order");
  expect(bytesIn(lines.pop())).toBeLessThan(1200);
  const placed = (sku) => [`${sku}:`, `  reserve ${sku}`, `  charge 1200 for ${sku}`];
  const undone = (sku) => [...placed(sku), `  refund ${sku}`, `  release ${sku}`];
  expect(lines).toEqual([
    ...placed("book"),
    "  ship book",
    "  completed: ship-ok",
    ...undone("piano"),
    "  failed: too heavy for the courier",
    ...undone("lamp"),
    "  cancelled: on request",
  ]);
});

test("approval", async () => {
  // Two runs that wake at the same instant may go in either order.
  expect((await linesOf("approval")).sort()).toEqual([
    "day 0: please decide on the desk (expense-1)",
    "day 0: please decide on the yacht (expense-2)",
    "day 2: the desk still needs a decision",
    "day 2: the yacht still needs a decision",
    "day 3: deployed",
    "day 3: paid for the desk",
    "day 3: the desk was approved by finance",
    "day 4: the yacht still needs a decision",
    "day 5: the yacht lapsed",
  ]);
});

test("subscription", async () => {
  const [early, halfway, thousandth, late, ...rest] = await linesOf("subscription");
  // The month and the time have more digits.
  expect(bytesIn(late) - bytesIn(early)).toBeLessThan(16);
  expect([halfway, thousandth, ...rest]).toEqual([
    "thank you for 500 months",
    "thank you for 1000 months",
    "month = 1000",
    "farewell, after 1000 payments",
    "paid in all: 11980",
  ]);
});
