// Random programs give what a direct evaluation gives, however often their engine is cut off.
import fc from "fast-check";
import { all, child, flow, memoryStore, openEngine, race, sleep, step, uncancellable } from "segno/flow";
import { expect, test } from "vitest";

const { tree } = fc.letrec((tie) => ({
  tree: fc.oneof(
    { maxDepth: 4, depthSize: "large" },
    fc.record({ kind: fc.constantFrom("step", "sleep", "retry"), n: fc.nat(99) }),
    fc.record({ kind: fc.constantFrom("all", "map"), parts: fc.array(tie("tree"), { maxLength: 3 }) }),
    fc.record({ kind: fc.constantFrom("child", "race", "catch", "finally", "uncancellable"), inner: tie("tree") }),
  ),
}));

const expected = ({ n, parts, inner }) => n ?? parts?.map(expected) ?? expected(inner);

function evaluate({ kind, n, parts, inner }) {
  "use cps";
  switch (kind) {
    case "step":
      return step("step", async () => n);
    case "sleep":
      return (sleep(0), n);
    case "retry":
      return step("retry", ({ attempt }) => (attempt < 2 ? Promise.reject(n) : n), { retry: { delay: 0 } });
    case "all":
      return all(parts.map((part) => () => evaluate(part)));
    case "map":
      return parts.map(evaluate);
    case "child":
      return child(program, inner);
    case "race":
      return race([() => (evaluate(inner), sleep(Infinity)), () => evaluate(inner)]);
    case "uncancellable":
      return uncancellable(() => evaluate(inner));
    case "catch":
      try {
        const value = evaluate(inner);
        return step("throw", () => Promise.reject(value));
      } catch (value) {
        return value;
      }
    default:
      try {
        return evaluate(inner);
      } finally {
        sleep(0);
      }
  }
}

const program = flow("program", evaluate);

test("restarts at any turn of the event loop change no result, and leave no run behind", async () => {
  const lifetimes = fc.array(fc.nat(12), { maxLength: 20 });
  const property = fc.asyncProperty(tree, lifetimes, async (input, turns) => {
    const options = { flows: [program], store: memoryStore(), onError: expect.unreachable };
    let engine = await openEngine(options);
    const id = await engine.start(program, input);
    for (const count of turns) {
      for (let turn = 0; turn < count; turn++) await new Promise(setImmediate);
      await engine.close({ grace: 0 });
      engine = await openEngine(options);
    }
    expect(await engine.result(id)).toEqual(expected(input));
    for (const other of await engine.list())
      await engine.result(other.id).catch(({ code }) => expect(code).toBe("SEGNO_RUN_CANCELLED"));
    await engine.close();
  });
  await fc.assert(property, { seed: 6, numRuns: 100 });
});
