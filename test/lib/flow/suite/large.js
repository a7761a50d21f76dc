// Runs whose state is stored in parts, and runs with many branches.
import { all, child, flow, race, step, waitFor } from "segno/flow";
import { deserialize } from "segno/snapshot";
import { expect, test } from "vitest";
import { eventually } from "../support.js";

const textOf = (turn) => Array.from({ length: 400 }, (_, i) => `${turn}:${(i * 7919) % 1009}ÿ`).join(" ");

/** Each signal is a number of notes to add. At 0 it gives them all, and below that it forgets them. */
const notebook = flow("notebook", (input = []) => {
  "use cps";
  let notes = [...input];
  for (let count; (count = waitFor("notes")) !== 0;) {
    if (count < 0) notes = [];
    for (let i = 0; i < count; i++) {
      const turn = notes.length;
      notes.push(step("write", () => ({ turn, text: textOf(turn) })));
    }
  }
  return notes;
});

const notesUpTo = (length) => Array.from({ length }, (_, turn) => ({ turn, text: textOf(turn) }));

async function tell(world, id, count) {
  const { seq } = (await world.engine.history(id)).at(-1);
  await world.engine.signal(id, "notes", count);
  await eventually(async () => expect((await world.engine.history(id)).at(-1).seq).toBeGreaterThan(seq));
  await world.rests(id, { kind: "signal" });
}

async function finish({ engine }, id) {
  await engine.signal(id, "notes", 0);
  return engine.result(id);
}

export function large(setUp) {
  test("a large run goes on after a restart, and each of its checkpoints is a whole snapshot", async () => {
    const world = await setUp([notebook]);
    const id = await world.engine.start(notebook, notesUpTo(4));
    await world.rests(id);
    await tell(world, id, 5);
    await world.restart();
    await tell(world, id, 3);
    for (const { seq, bytes } of await world.engine.history(id)) {
      const snapshot = await world.engine.snapshot(id, seq);
      expect([snapshot.length, bytes > 10_000]).toEqual([bytes, true]);
      expect(deserialize(snapshot, { names: { flow: notebook.body } })).toBeTypeOf("object");
    }
    expect(await finish(world, id)).toEqual(notesUpTo(12));
    expect(world.errors).toEqual([]);
  });

  test("a fork keeps its state and its input when the run that it was made of is removed", async () => {
    const world = await setUp([notebook], { history: 2 });
    const id = await world.engine.start(notebook, notesUpTo(4));
    await world.rests(id);
    await tell(world, id, 4);
    const copy = await world.engine.fork(id);
    await tell(world, id, -1);
    await tell(world, id, 2);
    expect(await finish(world, id)).toEqual(notesUpTo(2));
    await world.engine.remove(id);
    await world.rests(copy);
    await tell(world, copy, 3);
    await world.engine.close();
    // With a migration, an engine reads the input of each run that it takes.
    world.engine = await world.open({ migration: { variable: () => undefined } });
    expect(await finish(world, copy)).toEqual(notesUpTo(11));
    expect(world.errors).toEqual([]);
  });

  test("a rewind gets back state that the run had let go of, and keeps it past its history", async () => {
    const world = await setUp([notebook], { history: 4 });
    const id = await world.engine.start(notebook);
    await world.rests(id);
    await tell(world, id, 6);
    const full = (await world.engine.history(id)).at(-1);
    await tell(world, id, -1);
    await world.engine.rewind(id, full);
    await world.rests(id);
    await tell(world, id, 6);
    await world.restart();
    expect(await finish(world, id)).toEqual(notesUpTo(12));
  });

  const doubled = flow("doubled", (n) => {
    "use cps";
    return n === 150 ? waitFor("last") : 2 * n;
  });
  const numbers = Array.from({ length: 200 }, (_, i) => i);
  const wide = flow("wide", () => {
    "use cps";
    return all(numbers.map((n) => () => (n === 7 ? [waitFor("own")] : child(doubled, n, { id: `child ${n}` }))));
  });

  test("a wide all gives its results in order, across a restart", async () => {
    const world = await setUp([wide, doubled]);
    const id = await world.engine.start(wide);
    await world.rests(id, { kind: "signal" }, { id: "child 150" });
    await world.restart();
    await world.engine.signal(id, "own", 14);
    await world.engine.signal("child 150", "last", 300);
    expect(await world.engine.result(id)).toEqual(numbers.map((n) => (n === 7 ? [14] : 2 * n)));
  });

  test("a parent's many waits survive the ends of its children, and the end of a race cancels the rest", async () => {
    const waiter = flow("waiter", () => {
      "use cps";
      return waitFor("go");
    });
    const parent = flow("parent", () => {
      "use cps";
      return race(numbers.map((n) => () => child(waiter, undefined, { id: `child ${n}` })));
    });
    const world = await setUp([parent, waiter]);
    const id = await world.engine.start(parent);
    await world.rests(id);
    await world.engine.close();
    world.engine = await world.open({ flows: [waiter] });
    await world.engine.signal("child 130", "go", "won");
    await world.engine.result("child 130");
    expect((await world.engine.status(id)).waitingFor.map((wait) => wait.id)).toEqual(numbers.map((n) => `child ${n}`));
    await world.restart();
    expect(await world.engine.result(id)).toBe("won");
    await eventually(async () => expect(await world.engine.list({ status: "cancelled" })).toHaveLength(199));
  });
}
