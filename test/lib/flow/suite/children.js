import { all, child, flow, race, sleep, step, waitFor } from "segno/flow";
import { expect, test } from "vitest";

const fibonacci = flow("fibonacci", (n) => {
  "use cps";
  if (n < 2) return step("base", () => n);
  const [a, b] = all([() => child(fibonacci, n - 1), () => child(fibonacci, n - 2)]);
  return a + b;
});

const question = flow("question", () => {
  "use cps";
  const answer = waitFor("answer");
  if (answer === "no") throw new RangeError("declined");
  return answer;
});

const asker = flow("asker", (id) => {
  "use cps";
  try {
    return child(question, undefined, { id });
  } catch (error) {
    return error.code ?? `${error.name}: ${error.message}`;
  }
});

export function children(setUp) {
  const childOf = async (world, id) => {
    await world.rests(id, { kind: "child" });
    return (await world.engine.status(id)).waitingFor[0].id;
  };

  test("children are runs of their own, and a parent that waits takes no room", async () => {
    const world = await setUp([fibonacci], { concurrency: 1 });
    const id = await world.engine.start(fibonacci, 5);
    expect(await world.engine.result(id)).toBe(5);
    const runs = await world.engine.list({ status: "completed" });
    expect([runs.length, runs.filter(({ parent }) => parent === id).length]).toEqual([15, 2]);
  });

  test.each([
    ["result", (engine, id) => engine.signal(id, "answer", 42), 42],
    ["error", (engine, id) => engine.signal(id, "answer", "no"), "RangeError: declined"],
    ["cancellation", (engine, id) => engine.cancel(id), "SEGNO_RUN_CANCELLED"],
    ["forced end", (engine, id) => engine.cancel(id, { force: true }), "SEGNO_RUN_CANCELLED"],
  ])("a child's %s reaches its parent after a restart", async (_what, end, expected) => {
    const world = await setUp([asker, question]);
    const id = await world.engine.start(asker);
    const childId = await childOf(world, id);
    await world.restart();
    await end(world.engine, childId);
    expect(await world.engine.result(id)).toBe(expected);
    expect((await world.engine.list()).length).toBe(2);
  });

  test("a child's outcome may hold what only its own flow can name", async () => {
    function defineStrict() {
      class Declined extends Error {}
      return flow("strict", () => {
        "use cps";
        throw new Declined("no");
      });
    }
    const strict = defineStrict();
    const lenient = flow("lenient", () => {
      "use cps";
      try {
        child(strict);
      } catch (error) {
        sleep(0);
        return error.message;
      }
    });
    expect(await (await setUp([lenient, strict])).run(lenient)).toBe("no");
  });

  test("a child's id joins the run that has it, which is not the parent's to cancel", async () => {
    const world = await setUp([asker, question]);
    const { engine } = world;
    await engine.start(question, undefined, { id: "shared" });
    const [first, second, third] = await Promise.all([1, 2, 3].map(() => engine.start(asker, "shared")));
    for (const id of [first, second, third]) await world.rests(id);
    await engine.cancel(third);
    await expect(engine.result(third)).rejects.toMatchObject({ code: "SEGNO_RUN_CANCELLED" });
    await engine.signal("shared", "answer", 7);
    expect([await engine.result(first), await engine.result(second)]).toEqual([7, 7]);
    expect(await world.run(asker, "shared")).toBe(7);
    expect(await world.run(asker, first)).toBe("SEGNO_RUN_EXISTS");
  });

  test("a child that the engine could never run is an error in the parent", async () => {
    const selfish = flow("selfish", () => {
      "use cps";
      child(selfish, undefined, { id: "me" });
    });
    const world = await setUp([asker, selfish]);
    expect(await world.run(asker)).toBe("SEGNO_UNKNOWN_FLOW");
    await expect(world.engine.result(await world.engine.start(selfish, undefined, { id: "me" }))).rejects.toThrow(
      "its own child",
    );
  });

  test.each([
    ["is cancelled", (world, id) => world.engine.cancel(id)],
    ["is forced to end", (world, id) => world.engine.cancel(id, { force: true })],
    ["stops waiting for it", (world) => world.clock.advance(100)],
    ["is rewound", (world, id) => world.engine.rewind(id, 1)],
  ])("a child is cancelled when its parent %s", async (_when, act) => {
    const impatient = flow("impatient", () => {
      "use cps";
      race([() => child(question), () => sleep(100)]);
      sleep(Infinity);
    });
    const world = await setUp([impatient, question]);
    const id = await world.engine.start(impatient);
    await world.rests(id);
    const [{ id: childId }] = (await world.engine.status(id)).waitingFor;
    await act(world, id);
    await expect(world.engine.result(childId)).rejects.toMatchObject({ code: "SEGNO_RUN_CANCELLED" });
  });

  test("a fork that waits for a child gets one of its own", async () => {
    const world = await setUp([asker, question]);
    const id = await world.engine.start(asker);
    const first = await childOf(world, id);
    const copy = await world.engine.fork(id);
    await world.engine.signal(await childOf(world, copy), "answer", "copy");
    await world.engine.signal(first, "answer", "original");
    expect([await world.engine.result(id), await world.engine.result(copy)]).toEqual(["original", "copy"]);
  });
}
