import { all, flow, race, sleep, step, waitFor } from "segno/flow";
import { expect, test } from "vitest";
import { eventually, gate } from "../support.js";

export function branches(setUp) {
  test("all runs steps at the same time, and a crash repeats only those in flight", async () => {
    const doors = [gate(), gate(), gate()];
    const fanOut = flow("fan out", () => {
      "use cps";
      return all([0, 1, 2].map((i) => () => step("pass", (context) => doors[i].pass(context))));
    });
    const world = await setUp([fanOut]);
    const id = await world.engine.start(fanOut);
    await Promise.all(doors.map((door) => door.reached()));
    doors[1].open("b");
    await eventually(async () => expect((await world.engine.status(id)).waitingFor.length).toBe(2));
    await world.restart();
    doors[2].open("c");
    doors[0].open("a");
    expect(await world.engine.result(id)).toEqual(["a", "b", "c"]);
    expect(doors.map(({ calls }) => calls.length)).toEqual([2, 1, 2]);
    expect(new Set(doors.flatMap(({ calls }) => calls.map((call) => call.idempotencyKey))).size).toBe(3);
  });

  test("branches nest, and share the flow's variables and objects", async () => {
    const sharing = flow("sharing", () => {
      "use cps";
      let total = 0;
      const order = [];
      const add = (name) => () => {
        const n = waitFor(name);
        total += n;
        order.push(name);
        return total;
      };
      return [
        all(
          add("a"),
          () => all(add("b"), add("c")),
          () => all([]),
        ),
        total,
        order,
      ];
    });
    const world = await setUp([sharing]);
    const id = await world.engine.start(sharing);
    for (const [name, n] of Object.entries({ c: 1, a: 10, b: 100 })) {
      await world.rests(id);
      await world.engine.signal(id, name, n);
    }
    expect(await world.engine.result(id)).toEqual([[11, [111, 1], []], 111, ["c", "a", "b"]]);
  });

  test("the first error of an all cancels the other branches, and is thrown after their clean-up", async () => {
    const log = [];
    const failing = flow("failing", () => {
      "use cps";
      try {
        all([
          () => {
            try {
              sleep(Infinity);
            } catch {
              log.push("caught");
            } finally {
              waitFor("cleaned");
              step("clean", () => Promise.reject(new Error(`second ${log.push("cleaned")}`)));
            }
          },
          () => step("fail", () => Promise.reject(new Error("first"))),
        ]);
      } catch (error) {
        return [error.message, [...log]];
      }
    });
    const world = await setUp([failing]);
    const id = await world.engine.start(failing);
    await world.rests(id, { name: "cleaned" });
    await world.engine.signal(id, "cleaned");
    expect(await world.engine.result(id)).toEqual(["first", ["cleaned"]]);
  });

  test("a race aborts its losers' steps, runs their finally blocks, and takes none of their signals", async () => {
    const door = gate();
    const log = [];
    const racing = flow("racing", () => {
      "use cps";
      const winner = race([
        () => {
          try {
            return step("slow", (context) => door.pass(context));
          } finally {
            step("clean", () => log.push("cleaned"));
          }
        },
        () => waitFor("b"),
        () => waitFor("a"),
      ]);
      return [winner, waitFor("b"), [...log]];
    });
    const world = await setUp([racing]);
    const id = await world.engine.start(racing);
    await door.reached();
    await world.engine.signal(id, "a", "A");
    await world.engine.signal(id, "b", "B");
    expect(await world.engine.result(id)).toEqual(["A", "B", ["cleaned"]]);
    expect(door.calls[0].signal.aborted).toBe(true);
  });

  test("a race ends with the first error too, and starts no branch after it is decided", async () => {
    const log = [];
    const quick = flow("quick", () => {
      "use cps";
      const first = race([() => 1, () => log.push("started")]);
      race([() => sleep(1), () => step("fail", () => Promise.reject(new Error(`after ${first}`)))]);
    });
    await expect((await setUp([quick])).run(quick)).rejects.toThrow("after 1");
    expect(log).toEqual([]);
  });

  test("branches that wait for one name take one signal each", async () => {
    const pair = flow("pair", () => {
      "use cps";
      return all([() => waitFor("n"), () => waitFor("n"), () => waitFor("other")]);
    });
    const world = await setUp([pair]);
    const id = await world.engine.start(pair);
    for (const n of [1, 2, 3, 4, 5, 6]) await world.engine.signal(id, "n", n);
    await world.engine.signal(id, "other", 0);
    expect(await world.engine.result(id)).toEqual([1, 2, 0]);
  });

  test.each(["buffered", "one by one"])(
    "signals that come %s go to the branch that has waited longest",
    async (how) => {
      const pool = flow("pool", () => {
        "use cps";
        const work = () => [1, 2, 3, 4].map(() => waitFor("job"));
        return all(work, work, () => all(work));
      });
      const world = await setUp([pool], { concurrency: how === "buffered" ? 0 : 1 });
      const id = await world.engine.start(pool);
      for (let job = 0; job < 12; job++) {
        if (how !== "buffered") await world.rests(id);
        await world.engine.signal(id, "job", job);
      }
      await world.open({ concurrency: 1 });
      expect(await world.engine.result(id)).toEqual([[0, 3, 6, 9], [1, 4, 7, 10], [[2, 5, 8, 11]]]);
    },
  );

  test.each([[["first", "second"]], [["first"]]])(
    "the oldest of the signals %j passes to the next waiter when the first gives up",
    async (jobs) => {
      const relay = flow("relay", () => {
        "use cps";
        const quitter = () => race([() => waitFor("job"), () => waitFor("quit")]);
        return all(quitter, () => waitFor("job", { timeout: 100 }));
      });
      const world = await setUp([relay]);
      const id = await world.engine.start(relay);
      await world.rests(id);
      await world.restart(async () => {
        const client = await world.open({ concurrency: 0 });
        await client.signal(id, "quit", "quit");
        for (const job of jobs) await client.signal(id, "job", job);
        await world.clock.advance(200);
      });
      expect(await world.engine.result(id)).toEqual(["quit", "first"]);
    },
  );

  test("a wide all takes few checkpoints", async () => {
    const wide = flow("wide", (count) => {
      "use cps";
      return all(Array.from({ length: count }, (_, i) => () => step("one", () => i) + step("two", () => i)));
    });
    const world = await setUp([wide]);
    const id = await world.engine.start(wide, 500);
    expect(await world.engine.result(id)).toEqual(Array.from({ length: 500 }, (_, i) => 2 * i));
    expect((await world.engine.history(id)).length).toBeLessThan(10);
  });
}
