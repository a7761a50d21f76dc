import { all, flow, race, sleep, step, waitFor } from "segno/flow";
import { expect, test } from "vitest";
import { eventually, gate, START } from "../support.js";

const DAY = 86_400_000;

export function waits(setUp) {
  test("a sleep keeps its deadline across a restart", async () => {
    const nap = flow("nap", () => {
      "use cps";
      sleep(400 * DAY);
      sleep(new Date(START + 500 * DAY));
      sleep(new Date(0));
      sleep(-1);
      return "awake";
    });
    const world = await setUp([nap]);
    const id = await world.engine.start(nap);
    await world.rests(id, { kind: "sleep", until: START + 400 * DAY });
    await world.restart(() => world.clock.advance(399 * DAY));
    await world.clock.advance(DAY - 1);
    await world.rests(id, { until: START + 400 * DAY });
    await world.clock.advance(1);
    await world.rests(id, { until: START + 500 * DAY });
    await world.clock.advance(100 * DAY);
    expect(await world.engine.result(id)).toBe("awake");
  });

  test.each([Infinity, 1e300, 0.5])("a sleep of %d ms can be stored", async (ms) => {
    const nap = flow("nap", (time) => {
      "use cps";
      sleep(time);
    });
    const world = await setUp([nap]);
    const id = await world.engine.start(nap, ms);
    await world.rests(id);
    const [{ until }] = (await world.engine.status(id)).waitingFor;
    expect(until).toBe({ [Infinity]: undefined, 1e300: 8.64e15, 0.5: START + 1 }[ms]);
  });

  test("many sleeping runs share one timer, and wake in order", async () => {
    const woken = [];
    const nap = flow("nap", (ms) => {
      "use cps";
      sleep(ms);
      step("wake", () => woken.push(ms));
    });
    const world = await setUp([nap], { concurrency: 1 });
    const times = [50, 20, 40, 10, 30];
    const ids = await Promise.all(times.map((ms) => world.engine.start(nap, ms)));
    for (const id of ids) await world.rests(id);
    await eventually(() => expect(world.clock.pending).toBe(1));
    await world.restart(() => world.clock.advance(50));
    await Promise.all(ids.map((id) => world.engine.result(id)));
    expect(woken).toEqual([10, 20, 30, 40, 50]);
  });

  test("early signals are kept, each is taken once, and those of one name stay in order", async () => {
    const inbox = flow("inbox", () => {
      "use cps";
      return [waitFor("go"), waitFor("b"), waitFor("a"), waitFor("a"), waitFor("a", { timeout: 0 })];
    });
    const world = await setUp([inbox]);
    const id = await world.engine.start(inbox);
    await world.engine.signal(id, "a", new Map([[1, 2n]]));
    await world.engine.signal(id, "a", null);
    await world.engine.signal(id, "b", new Date(5));
    await world.restart();
    await world.engine.signal(id, "go");
    expect(await world.engine.result(id)).toEqual([true, new Date(5), new Map([[1, 2n]]), null, undefined]);
  });

  test.each([
    [99, "yes"],
    [101, "too late"],
  ])("a signal sent at %i ms, with a timeout of 100, while no engine runs, gives %s", async (sentAt, expected) => {
    const direct = flow("direct", () => {
      "use cps";
      return waitFor("answer", { timeout: 100 }) ?? "too late";
    });
    const racing = flow("racing", () => {
      "use cps";
      return race([() => (sleep(100), "too late"), () => (waitFor("hello"), waitFor("answer"))]);
    });
    const world = await setUp([direct, racing]);
    const ids = [await world.engine.start(direct), await world.engine.start(racing)];
    for (const id of ids) await world.rests(id);
    await world.restart(async () => {
      const client = await world.open({ concurrency: 0 });
      await client.signal(ids[1], "hello");
      await world.clock.advance(sentAt);
      for (const id of ids) await client.signal(id, "answer", "yes");
      await world.clock.advance(DAY);
    });
    expect(await Promise.all(ids.map((id) => world.engine.result(id)))).toEqual([expected, expected]);
  });

  test("a wait for a signal may end at a date, and one whose time has passed looks once", async () => {
    const punctual = flow("punctual", () => {
      "use cps";
      const timeouts = [new Date(START + DAY), new Date(0), -5];
      return [...timeouts.map((timeout) => waitFor("never", { timeout })), waitFor("early", { timeout: -5 })];
    });
    const world = await setUp([punctual]);
    const id = await world.engine.start(punctual);
    await world.engine.signal(id, "early");
    await world.rests(id, { kind: "signal", until: START + DAY });
    await world.clock.advance(DAY);
    expect(await world.engine.result(id)).toEqual([undefined, undefined, undefined, true]);
  });

  test.each([0, 1, 2, 3, 4])(
    "branches take %i signals and a last one in the order that they were sent",
    async (count) => {
      const listener = flow("listener", () => {
        "use cps";
        const heard = [];
        const listen = () => {
          for (;;) heard.push(waitFor("n"));
        };
        race([() => waitFor("close"), listen]);
        return heard;
      });
      const world = await setUp([listener], { concurrency: 0 });
      const numbers = Array.from({ length: count }, (_, n) => n);
      const id = await world.engine.start(listener);
      for (const n of numbers) await world.engine.signal(id, "n", n);
      await world.engine.signal(id, "close");
      await world.engine.signal(id, "n", "late");
      await world.open({ concurrency: 1 });
      expect(await world.engine.result(id)).toEqual(numbers);
    },
  );

  test("signals and timers reach a run that has a step in flight", async () => {
    const door = gate();
    const busy = flow("busy", () => {
      "use cps";
      return all([
        () => step("slow", (context) => door.pass(context)),
        () => {
          const word = waitFor("word");
          sleep(10);
          step("open", () => door.open(word));
        },
      ]);
    });
    const world = await setUp([busy]);
    const id = await world.engine.start(busy);
    await door.reached();
    await world.engine.signal(id, "word", "sesame");
    await eventually(async () => expect((await world.engine.status(id)).waitingFor[1].kind).toBe("sleep"));
    await world.clock.advance(10);
    expect(await world.engine.result(id)).toEqual(["sesame", undefined]);
  });

  test("no signal is lost or doubled when many are sent at once", async () => {
    const counter = flow("counter", (count) => {
      "use cps";
      const seen = [];
      while (seen.length < count) seen.push(waitFor("n"));
      return [seen.sort((a, b) => a - b), waitFor("n", { timeout: 0 })];
    });
    const world = await setUp([counter]);
    const other = await world.open();
    const numbers = Array.from({ length: 40 }, (_, n) => n);
    const id = await world.engine.start(counter, numbers.length);
    await Promise.all(numbers.map((n) => (n % 2 ? other : world.engine).signal(id, "n", n)));
    expect(await other.result(id)).toEqual([numbers, undefined]);
  });
}
