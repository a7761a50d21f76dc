// New code that reads a flow's input sees what it would have seen had the old code kept it, or the run is parked.
import { memoryStore, openEngine, virtualClock } from "segno/flow";
import { expect, test } from "vitest";
import { eventually } from "../lib/flow/support.js";
import { compileScript, runScript } from "../support/compile.js";

const tools = {
  addTax: (order) => (order.total += 2),
  sizeOf: (order) => order.lines.length,
  grow: (lines) => lines.push({ sku: "gift" }),
};

const order = (count = 2) => ({
  total: 10,
  lines: Array.from({ length: count }, (_, i) => ({ sku: `s${i}` })),
  bySku: new Map([["a", { stock: 1 }]]),
  fixed: Object.freeze({ address: { city: "Oslo" } }),
});

/** `sourceOf` gives a body that waits for "a" and then "b". Each wait is in an engine of its own, and the last has the new code. */
async function deploy(sourceOf, expression, input = order(), parameter = "input") {
  const [store, clock] = [memoryStore(), virtualClock(0)];
  async function under(last, use) {
    const source = `const { flow, step, waitFor } = require("segno/flow"); const { addTax, sizeOf, grow } = tools;
      const STAFF = ["ann", "bob"];
      return flow("job", (${parameter}) => { "use cps"; ${sourceOf(last)} });`;
    const job = runScript(compileScript(source, { filename: "/checkout/input.js" }), { tools });
    const engine = await openEngine({ flows: [job], store, clock, onError() {} });
    return use(engine, job).finally(() => engine.close());
  }
  const waitsFor = (engine, name) =>
    eventually(async () =>
      expect(await engine.status("run")).toMatchObject({ status: "waiting", waitingFor: [{ name }] }),
    );

  await under("0", async (engine, job) => (await engine.start(job, input, { id: "run" }), waitsFor(engine, "a")));
  await under("0", async (engine) => (await engine.signal("run", "a"), waitsFor(engine, "b")));
  const sizes = await under("0", async (engine) => (await engine.history("run")).map(({ bytes }) => bytes));
  return under(expression, async (engine) => {
    await engine.signal("run", "b");
    return { value: await engine.result("run"), sizes };
  });
}

const around =
  (first, second = "") =>
  (last) =>
    `${first}; waitFor("a"); ${second}; waitFor("b"); return [typeof kept === "object" && !kept, ${last}][1];`;

test.each([
  ["was only read by other code", around(`sizeOf(input)`), `input.total`, 10],
  ["is captured by a new step", around(``), `step("read", () => input.total)`, 10],
  [
    "lives on under another name",
    around(`const kept = input; addTax(kept)`),
    `[input === kept, input.total]`,
    [true, 12],
  ],
  ["has a part in use", around(`const kept = input.lines[1]`), `input.lines.indexOf(kept)`, 1],
  ["has a part that is changed while in use", around(`const kept = input.lines`, `grow(kept)`), `sizeOf(input)`, 3],
  [
    "has a part that a new step captures too",
    around(`const kept = input.lines`),
    `step("read", () => input.lines === kept)`,
    true,
  ],
  ["has a map's value in use", around(`const kept = input.bySku.get("a")`), `input.bySku.get("a") === kept`, true],
  [
    "has a frozen object's member in use",
    around(`const kept = input.fixed.address`),
    `input.fixed.address === kept`,
    true,
  ],
  [
    "lets go of its parts one by one",
    around(`const { lines } = input`, `const kept = lines[0]`),
    `input.lines[0] === kept`,
    true,
  ],
])("an input that %s", async (_name, sourceOf, expression, expected) => {
  expect((await deploy(sourceOf, expression)).value).toEqual(expected);
});

test("a constant's use may move between the bodies of steps on two sides of the wait", async () => {
  const mail = `for (const to of STAFF) tools.sizeOf({ lines: to });`;
  const sourceOf = (last) => {
    const [early, late] = last === "0" ? [mail, ""] : ["", mail];
    return `step("early", () => { ${early} }); waitFor("a"); waitFor("b"); step("late", () => { ${late} }); return ${last};`;
  };
  expect((await deploy(sourceOf, "1")).value).toBe(1);
});

test("a destructured input gives its members", async () => {
  const { value } = await deploy(
    around(`const kept = lines[0]`),
    `[total, lines.indexOf(kept)]`,
    order(),
    "{ total, lines }",
  );
  expect(value).toEqual([10, 0]);
});

test("many parts in use keep their places", async () => {
  const sourceOf = around(`const kept = input.lines.filter((_, i) => i % 2)`);
  const { value } = await deploy(sourceOf, `kept.map((line) => input.lines.indexOf(line)).at(-1)`, order(100));
  expect(value).toBe(99);
});

test("a large input that is out of use is in no later snapshot", async () => {
  const { value, sizes } = await deploy(
    around(`const kept = input.lines[7]`),
    `input.lines.indexOf(kept)`,
    order(5000),
  );
  expect(value).toBe(7);
  expect(sizes.slice(1).filter((size) => size > 1000)).toEqual([]);
});

test.each([
  ["other code changed", around(`const total = addTax(input)`)],
  ["a step changed", around(`step("tax", () => addTax(input))`)],
  ["was changed after a restart", around(``, `addTax(input)`)],
  ["lost a changed part after a restart", around(`const { lines } = input`, `const size = grow(lines)`)],
])("an input that %s is not made up", async (_name, sourceOf) => {
  await expect(deploy(sourceOf, `input.total`)).rejects.toThrow(
    /is parked.*needs the variable input.*may no longer be/,
  );
});
