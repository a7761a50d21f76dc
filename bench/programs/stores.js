// Flows whose state grows, and one with many children.
import { randomBytes } from "node:crypto";
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { all, child, flow, memoryStore, openEngine, step } from "segno/flow";
import { sqliteStore } from "segno/store/sqlite";
import { makeOrders } from "./flow-orders.js";

const reply = () => ({ role: "assistant", content: randomBytes(7500).toString("base64") });
const page = (from) => makeOrders(250).map((order) => ({ ...order, id: from + order.id }));

const agent = flow("agent", (turns) => {
  "use cps";
  const messages = [];
  while (messages.length < turns) messages.push(step("reply", reply));
  return messages.length;
});

const importer = flow("importer", (count) => {
  "use cps";
  const rows = [];
  while (rows.length < count) rows.push(...step("page", () => page(rows.length)));
  return rows.length;
});

const STATES = {
  strings: () => Array.from({ length: 100 }, reply),
  records: () => makeOrders(12_000),
  frozen: () => Object.freeze(makeOrders(12_000).map(Object.freeze)),
};

const holder = flow("holder", ({ kind, steps }) => {
  "use cps";
  const state = STATES[kind]();
  const times = [];
  while (times.length <= steps) times.push(step("tick", () => performance.now()));
  return state.length > 0 && times;
});

const double = flow("double", (n) => {
  "use cps";
  return step("double", () => 2 * n);
});

const parent = flow("parent", (count) => {
  "use cps";
  return all(Array.from({ length: count }, (_, n) => () => child(double, n))).length;
});

const FLOWS = { agent, importer, holder, double, parent };

async function run(store, name, input, after = () => {}) {
  const engine = await openEngine({ flows: Object.values(FLOWS), store });
  const id = await engine.start(FLOWS[name], input);
  const [answer, more] = [await engine.result(id), await after(engine, id)];
  await engine.close();
  return [answer, more];
}

/** What this process has given the system to write, which only Linux tells. */
const bytesWritten = () => Number(/wchar: (\d+)/.exec(readFileSync("/proc/self/io", "utf8"))[1]);

/** Runs a flow on a new SQLite file. Gives its time, and the megabytes that were written and that the file has then. */
export async function onSqlite(name, size) {
  const folder = mkdtempSync(path.join(tmpdir(), "segno-bench-"));
  try {
    const [start, before] = [performance.now(), bytesWritten()];
    const [count] = await run(sqliteStore(path.join(folder, "runs.db")), name, size);
    const [time, written] = [performance.now() - start, (bytesWritten() - before) / 1e6];
    const kept = readdirSync(folder).reduce((sum, file) => sum + statSync(path.join(folder, file)).size, 0) / 1e6;
    return { time, written, kept, answer: count === size };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The milliseconds of each step in a flow that holds one kind of state, for each megabyte of its snapshot. */
export async function stepTimes(kind, steps) {
  const latest = async (engine, id) => (await engine.history(id)).at(-1);
  const [times, { bytes }] = await run(memoryStore(), "holder", { kind, steps }, latest);
  return times.slice(1).map((time, i) => ((time - times[i]) * 1e6) / bytes);
}
