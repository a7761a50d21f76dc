// What a store keeps for large runs.
import { flow, openEngine, step, waitFor } from "segno/flow";
import { sqliteStore } from "segno/store/sqlite";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { assemble } from "../../dist/lib/flow/parts/format.js";
import { Splitter } from "../../dist/lib/flow/parts/splitter.js";
import { connect } from "../../dist/lib/store/internal.js";

/** The same seed gives the same bytes. */
function noise(length, seed) {
  return Buffer.from(Array.from({ length }, () => (seed = (Math.imul(seed, 1664525) + 1013904223) | 0) >>> 24));
}

const textOf = (turn) => noise(3000, turn).toString("base64");
const rowsOf = (turn) => Array.from({ length: 40 }, (_, i) => ({ id: turn * 40 + i, tags: [`row ${turn}.${i}`] }));

async function open(flows, options) {
  const store = sqliteStore(":memory:");
  const database = await connect(store);
  const errors = [];
  const engine = await openEngine({ flows, store, onError: (error) => errors.push(error), ...options });
  onTestFinished(() => engine.close());
  const count = (sql) => database.get(`SELECT (${sql}) AS n`).n ?? 0;
  const kept = () =>
    count("SELECT sum(length(bytes)) FROM segno_parts") + count("SELECT sum(length(snapshot)) FROM segno_checkpoints");
  const rests = (id) => vi.waitFor(async () => expect((await engine.status(id)).status).toBe("waiting"), 30_000);
  return { engine, database, errors, count, kept, rests };
}

function growing(name, first, grow) {
  "use cps";
  return flow(name, (turns) => {
    let state = first();
    for (let turn = 0; turn < turns; turn++) {
      step("turn", () => {});
      state = grow(state, turn);
    }
    return typeof state;
  });
}

describe("ten times the turns write at most 15 times the bytes", () => {
  const settings = { currency: "EUR" };
  const shapes = {
    "long strings": [() => [], (list, turn) => [...list, { role: "user", content: textOf(turn) }]],
    "one string": [() => "", (text, turn) => text + textOf(turn)],
    "small records": [() => [], (list, turn) => list.concat(rowsOf(turn))],
    "records in front": [() => [], (list, turn) => rowsOf(turn).concat(list)],
    "a list and an index of it": [
      () => ({ shared: { ...settings }, list: [], byId: new Map() }),
      (state, turn) => {
        for (const row of rowsOf(turn)) {
          state.list.push({ ...row, shared: state.shared });
          state.byId.set(row.id, { row: state.list.at(-1), shared: state.shared });
        }
        return state;
      },
    ],
  };

  test.each(Object.keys(shapes))("%s", async (name) => {
    const job = growing(name, ...shapes[name]);
    async function bytesFor(turns) {
      const { engine, kept } = await open([job], { history: 1000 });
      await engine.result(await engine.start(job, turns));
      return kept();
    }
    expect(await bytesFor(120)).toBeLessThan(15 * (await bytesFor(12)));
  });
});

const churn = flow("churn", (turns) => {
  "use cps";
  let window = [];
  for (let turn = 0; turn < turns; turn++) {
    step("turn", () => {});
    window = [...window.slice(-9), textOf(turn)];
  }
  while (waitFor("forget")) window = [];
  return window.length;
});

test.each([1, 3, 20])(
  "with a history of %i, a resting run keeps only parts that its checkpoints have",
  async (history) => {
    const { engine, count, rests } = await open([churn], { history });
    const id = await engine.start(churn, 70);
    await rests(id);
    expect(count("SELECT count(*) FROM segno_holds JOIN segno_runs WHERE end_seq <= oldest")).toBe(0);
    expect(count("SELECT count(*) FROM segno_parts")).toBe(count("SELECT count(*) FROM segno_holds"));
    for (const { seq, bytes } of await engine.history(id)) expect(await engine.snapshot(id, seq)).toHaveLength(bytes);
    for (let i = 0; i < history; i++) await engine.signal(id, "forget").then(() => rests(id));
    await engine.signal(id, "forget", false);
    expect(await engine.result(id)).toBe(0);
    expect(count("SELECT count(*) FROM segno_parts")).toBe(0);
  },
);

test("forks share their parts, which go with the last of them", async () => {
  const { engine, count, kept, rests } = await open([churn], { history: 1 });
  const ids = [await engine.start(churn, 10)];
  await rests(ids[0]);
  const alone = kept();
  for (let i = 0; i < 5; i++) ids.push(await engine.fork(ids.at(-1)));
  expect(kept()).toBeLessThan(1.2 * alone);
  for (const id of ids) {
    await engine.signal(id, "forget", false);
    expect(await engine.result(id)).toBe(10);
    await engine.remove(id);
  }
  expect([count("SELECT count(*) FROM segno_parts"), count("SELECT count(*) FROM segno_holds")]).toEqual([0, 0]);
});

test.each(["DELETE FROM segno_parts", "UPDATE segno_parts SET bytes = zeroblob(length(bytes))"])(
  "after %s for one part, the run is parked",
  async (damage) => {
    const { engine, database, rests } = await open([churn], { history: 1 });
    const id = await engine.start(churn, 10);
    await rests(id);
    database.run(`${damage} WHERE id = (SELECT id FROM segno_parts ORDER BY length(bytes) DESC LIMIT 1)`);
    await engine.signal(id, "forget", false);
    await expect(engine.result(id)).rejects.toThrow(/is parked.*altered/);
  },
);

test("any bytes come back from their parts, after any edit and any reload", () => {
  let [splitter, stored] = [new Splitter(), new Map()];
  let pieces = [
    noise(13, 1),
    noise(90_000, 2),
    Buffer.alloc(20_000, 0xff),
    Buffer.from("\xff;\xffa;".repeat(999), "latin1"),
  ];
  for (let turn = 0; turn < 60; turn++) {
    const [at, size] = noise(2, turn);
    const next = noise(size * (turn % 3 === 0 ? 1 : 40) + 1, turn % 20);
    pieces = turn === 40 ? [next] : pieces.toSpliced(at % (pieces.length + 1), turn % 2, next);
    const { snapshot, size: length, added, dropped } = splitter.split(pieces);
    for (const part of added) stored.set(part.id, part);
    for (const id of dropped) expect(stored.delete(id)).toBe(true);
    const whole = length === null ? snapshot : assemble(snapshot, length, [...stored.values()]);
    expect(Buffer.concat(pieces).equals(whole)).toBe(true);
    if (length === null) expect(stored.size).toBe(0);
    if (turn % 7 === 0) splitter = new Splitter([...stored.values()]);
  }
});
