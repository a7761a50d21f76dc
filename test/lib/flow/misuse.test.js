import { Socket } from "node:net";
import { all, child, flow, memoryStore, openEngine, race, sleep, step, uncancellable, waitFor } from "segno/flow";
import { postgresStore } from "segno/flow/postgres";
import { sqliteStore } from "segno/flow/sqlite";
import { expect, test } from "vitest";
import { harness } from "./support.js";

const setUp = harness(memoryStore);

const echo = flow("echo", (input) => {
  "use cps";
  return input;
});

function nothing() {
  "use cps";
}

const failure = (action) => (async () => action())().catch((error) => error);

/** Each is a mistake inside a flow, and what its error must say. */
function mistakes() {
  "use cps";
  return [
    [() => step(() => 1), "step expects the name"],
    [() => step("a", Promise.resolve()), "to be a function, but got a promise"],
    [() => step("a", nothing, { retries: 3 }), 'keys among retry, timeout, but got "retries"'],
    [() => step("a", nothing, { retry: -1 }), "retry to be a whole number"],
    [() => step("a", nothing, { retry: { max: 3 } }), "attempts, delay, factor, maxDelay, when"],
    [() => step("a", nothing, { retry: { factor: 0.5 } }), "retry.factor"],
    [() => step("a", nothing, { timeout: "1s" }), "timeout to be a number of milliseconds"],
    [() => sleep("1 day"), "sleep expects a number of milliseconds or a valid Date"],
    [() => sleep(new Date(NaN)), "sleep expects"],
    [() => sleep(NaN), "sleep expects"],
    [() => waitFor(""), "the signal's name"],
    [() => waitFor("a", 100), "an object with keys among timeout, but got 100"],
    [() => waitFor("a", { timeout: "1s" }), "timeout to be a number of milliseconds or a valid Date"],
    [() => child("echo"), "child expects a flow"],
    [() => child(echo, { socket: new Socket() }), "Cannot save the value at .input.socket"],
    [() => all([step("a", () => 1)]), "functions, such as () => step(…), but got 1"],
    [() => all([async () => {}]), "Remove async"],
    [() => all(Array(10_001).fill(nothing)), "0 to 10000 functions"],
    [() => race([]), "1 to 10000 functions"],
    [() => uncancellable([nothing]), "uncancellable expects functions"],
    [() => step("a", () => sleep(1)), "sleep was called outside a flow, or inside a step"],
    [() => Reflect.construct(Native, [() => waitFor("a")]), "waitFor cannot capture through"],
  ];
}

function Native(callback) {
  callback();
}

test.each(mistakes().map(([, message], i) => [message, i]))("a flow fails with: %s", async (message, i) => {
  const mistaken = flow("mistaken", (index) => {
    "use cps";
    mistakes()[index][0]();
  });
  const error = await failure(async () => (await setUp([mistaken, echo])).run(mistaken, i));
  expect(error).toMatchObject({ code: expect.stringMatching(/^SEGNO_/), message: expect.stringContaining(message) });
});

test("the operators say so when there is no flow around them", async () => {
  const outside = () => {
    "use cps";
    return [() => step("a", nothing), () => waitFor("a"), () => race([() => sleep(1)])];
  };
  const errors = await Promise.all(outside().map(failure));
  expect(errors).toMatchObject(
    ["step", "waitFor", "race"].map((name) => ({
      code: "SEGNO_NO_FLOW",
      message: expect.stringMatching(`^${name} was called`),
    })),
  );
});

test("a flow's body must be compiled, and not async", async () => {
  async function marked() {
    "use cps";
  }
  expect(await failure(() => flow("a", () => 1))).toMatchObject({ code: "SEGNO_NOT_COMPILED" });
  expect(await failure(() => flow("a", marked))).toMatchObject({ code: "SEGNO_WAIT_IN_FLOW" });
});

test.each([
  ["the name", () => flow(nothing)],
  ["1 to 100 characters", () => flow("x".repeat(101), nothing)],
  ["migration", () => flow("a", nothing, { migration: nothing })],
  ["an object with keys among flows", () => openEngine()],
  ["memoryStore()", () => openEngine({ flows: [] })],
  ["an array of flows", () => openEngine({ flows: { echo }, store: memoryStore() })],
  ["a flow", () => openEngine({ flows: [nothing], store: memoryStore() })],
  ["a name of its own", () => openEngine({ flows: [echo, flow("echo", nothing)], store: memoryStore() })],
  ["history", () => openEngine({ flows: [], store: memoryStore(), history: 0 })],
  ["deployment", () => openEngine({ flows: [], store: memoryStore(), deployment: 2 })],
  ["clock", () => openEngine({ flows: [], store: memoryStore(), clock: Date })],
  ["the path of a file", () => sqliteStore()],
  ["postgres:// URL", () => postgresStore()],
  ["poolSize", () => postgresStore("postgres://127.0.0.1/x", { poolSize: 0 })],
  ["the id", (engine) => engine.start(echo, 1, { id: 7 })],
  ["without NUL", (engine) => engine.start(echo, 1, { id: "a\0b" })],
  ["well-formed", (engine) => engine.start(echo, 1, { id: "\ud800" })],
  ["1 to 255 characters", (engine) => engine.start(echo, 1, { id: "x".repeat(256) })],
  ["got a promise", (engine) => engine.result(Promise.resolve("a"))],
  ["status to be one of", (engine) => engine.list({ status: "done" })],
  ["an entry of history", (engine) => engine.rewind("a")],
  ["force", (engine) => engine.cancel("a", { force: "no" })],
])("a bad argument is refused with: %s", async (message, action) => {
  const { engine } = await setUp([echo]);
  expect(await failure(() => action(engine))).toMatchObject({
    code: "SEGNO_BAD_ARGUMENT",
    message: expect.stringContaining(message),
  });
  expect(await engine.list()).toEqual([]);
});

test("what cannot be stored, or run, is refused before anything is written", async () => {
  const { engine } = await setUp([echo]);
  expect(await failure(() => engine.start(echo, new Socket()))).toMatchObject({ code: "SEGNO_UNSTORABLE" });
  expect(await failure(() => engine.signal("a", "b", Promise.resolve()))).toMatchObject({ code: "SEGNO_UNSTORABLE" });
  expect(await failure(() => engine.start(flow("other", nothing)))).toMatchObject({ code: "SEGNO_UNKNOWN_FLOW" });
  expect(await engine.list()).toEqual([]);
});

test("a result that cannot be stored parks the run, which can still be cancelled", async () => {
  const log = [];
  const leaky = flow("leaky", () => {
    "use cps";
    try {
      sleep(0);
      return { socket: new Socket() };
    } finally {
      log.push("finally");
    }
  });
  const { engine } = await setUp([leaky]);
  const id = await engine.start(leaky);
  await expect(engine.result(id)).rejects.toThrow(/is parked.*\.value\.socket/);
  await engine.cancel(id);
  await expect(engine.result(id)).rejects.toMatchObject({ code: "SEGNO_RUN_CANCELLED" });
  expect(log).toEqual(["finally", "finally"]);
});
