import { all, flow, sleep, step, virtualClock, waitFor } from "segno/flow";
import { expect, test } from "vitest";
import { eventually, gate, START } from "../support.js";

const echo = flow("echo", (input) => {
  "use cps";
  return step("echo", () => input);
});

const vote = flow("vote", () => {
  "use cps";
  const notes = [step("open", ({ idempotencyKey }) => idempotencyKey)];
  notes.push(waitFor("vote"));
  notes.push(step("close", ({ idempotencyKey }) => idempotencyKey));
  return notes;
});

const code = (expected) => ({ code: `SEGNO_${expected}` });

export function runs(setUp) {
  test("starting an id that exists gives that run", async () => {
    const world = await setUp([echo, vote]);
    const other = await world.open();
    expect(await world.engine.start(echo, "first", { id: "a" })).toBe("a");
    const again = [world.engine, other, other].map((engine, n) => engine.start(echo, n, { id: "b" }));
    expect(await Promise.all(again)).toEqual(["b", "b", "b"]);
    expect(await world.engine.result("a")).toBe("first");
    expect(await other.result(await other.start(echo, "second", { id: "a" }))).toBe("first");
    await expect(other.start(vote, undefined, { id: "a" })).rejects.toMatchObject(code("RUN_EXISTS"));
    expect((await other.list()).map(({ id }) => id)).toEqual(["a", "b"]);
  });

  test("ids and names are only text", async () => {
    const odd = `'); DROP TABLE segno_runs; -- "$1" ?2 \\ {a,b} __proto__ 𝄞\n`;
    const named = flow(odd, () => {
      "use cps";
      return step(odd, () => odd) + waitFor(odd);
    });
    const { engine } = await setUp([named]);
    await engine.signal(await engine.start(named, undefined, { id: odd }), odd, "!");
    expect(await engine.result(odd)).toBe(`${odd}!`);
    expect(await engine.list({ flow: odd })).toMatchObject([{ id: odd, flow: odd }]);
  });

  test("list filters and pages, in the order of starting", async () => {
    const world = await setUp([echo, vote]);
    const { engine } = world;
    for (const id of ["z", "y", "x"]) await engine.result(await engine.start(echo, 0, { id }));
    await world.rests(await engine.start(vote, undefined, { id: "v" }));
    const ids = async (options) => (await engine.list(options)).map(({ id }) => id).join("");
    expect(await ids()).toBe("zyxv");
    expect([await ids({ flow: "vote" }), await ids({ status: "completed" })]).toEqual(["v", "zyx"]);
    expect([await ids({ limit: 2 }), await ids({ after: "y", limit: 1 })]).toEqual(["zy", "x"]);
    expect(await engine.status("v")).toEqual({
      id: "v",
      flow: "vote",
      status: "waiting",
      waitingFor: [{ kind: "signal", name: "vote" }],
      cancelling: false,
      createdAt: START,
      updatedAt: START,
    });
  });

  test("a run that is missing or has ended is refused by name", async () => {
    const world = await setUp([echo, vote]);
    const { engine } = world;
    const calls = ["result", "status", "history", "snapshot", "cancel", "fork", "remove"].map((name) =>
      engine[name]("?"),
    );
    for (const end of await Promise.allSettled([...calls, engine.signal("?", "x"), engine.rewind("?", 0)]))
      expect(end.reason).toMatchObject(code("NO_RUN"));
    await engine.result(await engine.start(echo, 1, { id: "a" }));
    await expect(engine.signal("a", "x")).rejects.toMatchObject(code("RUN_ENDED"));
    await expect(engine.remove(await engine.start(vote))).rejects.toMatchObject(code("RUN_ACTIVE"));
    await engine.remove("a");
    expect(await engine.result(await engine.start(echo, 2, { id: "a" }))).toBe(2);
  });

  test("history is bounded, and snapshots do not grow with it", async () => {
    const loop = flow("loop", () => {
      "use cps";
      let count = 0;
      const bump = () => (count = step("bump", () => count + 1));
      while (bump() < 90) if (count % 30 === 0) sleep(0);
    });
    const world = await setUp([loop], { history: 5 });
    const id = await world.engine.start(loop);
    await world.engine.result(id);
    const history = await world.engine.history(id);
    expect(history.map(({ seq }) => seq)).toEqual([88, 89, 90, 91, 92]);
    expect(history.every(({ bytes }) => bytes < 1500 && bytes === history[0].bytes)).toBe(true);
    await expect(world.engine.rewind(id, 87)).rejects.toMatchObject(code("NO_CHECKPOINT"));
  });

  test("rewind goes on from a checkpoint with its variables, and with new keys", async () => {
    const { engine } = await setUp([vote]);
    const id = await engine.start(vote);
    await engine.signal(id, "vote", "yes");
    const [opened, , closed] = await engine.result(id);
    const history = await engine.history(id);
    expect(history.map(({ event, waitingFor }) => [event, waitingFor[0]?.name])).toEqual([
      ["started", undefined],
      ["began", "open"],
      ['step "open" completed', "vote"],
      ['signal "vote" arrived', "close"],
    ]);
    await engine.rewind(id, history[2]);
    await engine.signal(id, "vote", "no");
    const second = await engine.result(id);
    expect(second.slice(0, 2)).toEqual([opened, "no"]);
    expect(second[2]).not.toBe(closed);
    expect((await engine.history(id))[4]).toMatchObject({ seq: 4, event: "rewound to 2" });
  });

  test("rewind takes a run from a step in flight, and revives one that was cancelled", async () => {
    const door = gate();
    const slow = flow("slow", () => {
      "use cps";
      return step("slow", (context) => door.pass(context).then(() => door.calls.indexOf(context)));
    });
    const { engine } = await setUp([slow]);
    const id = await engine.start(slow);
    await door.reached();
    await engine.rewind(id, 0);
    await door.reached(2);
    await engine.cancel(id);
    await expect(engine.result(id)).rejects.toMatchObject(code("RUN_CANCELLED"));
    await engine.rewind(id, 1);
    door.open();
    expect(await engine.result(id)).toBe(2);
  });

  test("a fork shares the past, and nothing after it", async () => {
    const world = await setUp([vote]);
    const { engine } = world;
    const id = await engine.start(vote);
    await world.rests(id);
    const [latest, fromStart] = [await engine.fork(id), await engine.fork(id, 0, { id: "again" })];
    await expect(engine.fork(id, 0, { id: "again" })).rejects.toMatchObject(code("RUN_EXISTS"));
    const [a, b, c] = await Promise.all(
      [id, latest, fromStart].map((run, n) => engine.signal(run, "vote", n).then(() => engine.result(run))),
    );
    expect([a[1], b[1], c[1], b[0]]).toEqual([0, 1, 2, a[0]]);
    expect(new Set([a[0], c[0], a[2], b[2], c[2]]).size).toBe(5);
  });

  test("a fork's new steps never get the key of one that it took over in flight", async () => {
    const door = gate();
    const keys = [];
    const pair = flow("pair", () => {
      "use cps";
      const quick = () => [1, 2, 3].map(() => step("quick", ({ idempotencyKey }) => keys.push(idempotencyKey)));
      all([() => step("slow", (context) => door.pass(context)), () => (sleep(0), waitFor("go"), quick())]);
    });
    const { engine } = await setUp([pair]);
    const id = await engine.start(pair);
    await eventually(async () => expect((await engine.history(id)).length).toBe(3));
    const copy = await engine.fork(id);
    await engine.signal(copy, "go");
    await eventually(() => expect(keys.length).toBe(3));
    door.open();
    await engine.result(copy);
    expect(new Set([...keys, ...door.calls.map((call) => call.idempotencyKey)]).size).toBe(5);
    expect((await engine.history(copy))[0]).toMatchObject({ seq: 2, event: `forked from 2 of "${id}"` });
  });

  test("an engine takes over a run whose lease has run out, and the first can no longer write", async () => {
    const doors = [gate(), gate()];
    const log = [];
    const contested = flow("contested", () => {
      "use cps";
      const winner = step("slow", (context) => doors[doors[0].calls.length].pass(context));
      step("note", () => log.push(winner));
      return winner;
    });
    const world = await setUp([contested], { lease: 600_000 });
    const id = await world.engine.start(contested);
    await doors[0].reached();
    const successor = await world.open({ clock: virtualClock(START + 600_000) });
    await doors[1].reached();
    doors[0].open("stalled");
    await world.engine.close();
    doors[1].open("successor");
    expect([await successor.result(id), log]).toEqual(["successor", ["successor"]]);
  });

  /** Makes a run's step outlive its engine `times` times, as one that kills the process does. */
  async function crashing(times) {
    const LEASE = 600_000;
    const door = gate();
    const fatal = flow("fatal", () => {
      "use cps";
      return step("fatal", (context) => door.pass(context));
    });
    const world = await setUp([fatal], { lease: LEASE });
    const id = await world.engine.start(fatal);
    let clock;
    for (let crashes = 1; crashes <= times; crashes++) {
      await door.reached(crashes);
      const previous = world.engine;
      world.engine = await world.open({ clock: (clock = virtualClock(START + crashes * LEASE)) });
      await eventually(() => expect(door.calls[crashes - 1].signal.aborted).toBe(true));
      await previous.close({ grace: 0 });
    }
    return { world, id, door, clock };
  }

  test("a run that is in hand at ten crashes in a row is put off, reported, and tried again", async () => {
    const { world, id, door, clock } = await crashing(10);
    await world.rests(id, { name: "fatal" });
    expect((await world.engine.status(id)).error).toMatch(/10 times in a row, at the step "fatal"/);
    expect(world.errors).toMatchObject([code("RUN_CRASHES")]);
    await world.open({ clock });
    expect([door.calls.length, (await world.engine.status(id)).status]).toEqual([10, "waiting"]);
    door.open("survived");
    await clock.advance(2000);
    expect(await world.engine.result(id)).toBe("survived");
    expect(await world.engine.status(id)).not.toHaveProperty("error");
    expect(new Set(door.calls.map(({ attempt, idempotencyKey }) => `${attempt} ${idempotencyKey}`)).size).toBe(1);
  });

  test("a run that is put off for its crashes can be cancelled at once", async () => {
    const { world, id, door } = await crashing(10);
    await world.rests(id);
    await world.engine.cancel(id);
    await expect(world.engine.result(id)).rejects.toMatchObject(code("RUN_CANCELLED"));
    expect(door.calls.length).toBe(10);
  });

  test("crashes with progress in between put nothing off", async () => {
    const doors = Array.from({ length: 12 }, gate);
    const unlucky = flow("unlucky", () => {
      "use cps";
      for (let i = 0; i < doors.length; i++) step("pass", (context) => doors[i].pass(context));
    });
    const world = await setUp([unlucky], { lease: 600_000 });
    const id = await world.engine.start(unlucky);
    for (const [i, door] of doors.entries()) {
      await door.reached();
      const previous = world.engine;
      world.engine = await world.open({ clock: virtualClock(START + (i + 1) * 600_000) });
      await door.reached(2);
      await previous.close({ grace: 0 });
      door.open();
    }
    await world.engine.result(id);
    expect(world.errors).toEqual([]);
  });

  test("a list cannot go on after a run that was removed", async () => {
    const world = await setUp([echo]);
    for (const id of ["a", "b"]) await world.engine.result(await world.engine.start(echo, 1, { id }));
    await world.engine.remove("a");
    await expect(world.engine.list({ after: "a" })).rejects.toMatchObject(code("NO_RUN"));
    expect(await world.engine.list({ after: "b" })).toEqual([]);
  });

  test("concurrency bounds the runs in hand, and a busy run makes room for others", async () => {
    const seen = { now: 0, most: 0 };
    const busy = flow("busy", (count) => {
      "use cps";
      for (let i = 0; i < count; i++) {
        step("work", async () => {
          seen.most = Math.max(seen.most, ++seen.now);
          await new Promise(setImmediate);
          seen.now--;
        });
      }
    });
    const world = await setUp([busy], { concurrency: 2, clock: undefined });
    await Promise.all([Infinity, Infinity].map((count) => world.engine.start(busy, count)));
    await Promise.all([3, 3, 3].map((count) => world.run(busy, count)));
    expect(seen.most).toBeLessThanOrEqual(2);
  });

  test("an engine leaves other flows' runs alone, and check reports them", async () => {
    const world = await setUp([echo]);
    const client = await world.open({ flows: [echo, vote], concurrency: 0 });
    const id = await client.start(vote);
    expect(await client.result(await client.start(echo, 1))).toBe(1);
    expect(await world.engine.check()).toMatchObject({ checked: 1, problems: [{ id, flow: "vote" }] });
    expect(await client.check()).toEqual({ checked: 1, problems: [], skipped: [] });
    expect((await client.history(id)).length).toBe(1);
    await world.open({ flows: [vote] });
    await eventually(async () => expect((await client.status(id)).status).toBe("waiting"));
  });
}
