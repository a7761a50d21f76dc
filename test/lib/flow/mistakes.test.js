// A mistake in a flow's code parks the run. Vitest fails the file at any unhandled rejection or uncaught exception.
import { setTimeout as delay } from "node:timers/promises";
import { letCC, runAsync, wait } from "segno";
import { amb, findAll } from "segno/amb";
import { all, flow, memoryStore, step, waitFor } from "segno/flow";
import { expect, test } from "vitest";
import { eventually, gate, harness, never } from "./support.js";

const setUp = harness(memoryStore);

let mailed = 0;
const send = () => ++mailed;

function mail() {
  "use cps";
  return step("mail", send);
}

const unmarked = {
  step: () => step("mail", send),
  choice: () => amb([1, 2]),
  wait: () => wait(1),
  swallowing(jump) {
    try {
      jump();
    } catch {}
  },
  early: async () => mail(),
  keep: (value) => void (unmarked.kept = value),
  late: async () => (await delay(5), mail()),
  handingOn: async () => unmarked.late(),
  detached: async () => void (await delay(1), unmarked.late()),
};

async function marked(isLate) {
  "use cps";
  if (isLate) await delay(5);
  mail();
}

function insist(action) {
  "use cps";
  for (;;) {
    try {
      return action();
    } catch {}
  }
}

function mistakes() {
  "use cps";
  return {
    "a step in an unmarked function": ["NATIVE_FRAME", () => unmarked.step()],
    "a choice in an unmarked function": ["NATIVE_FRAME", () => findAll(() => unmarked.choice())],
    "wait in an unmarked function": ["NOT_COMPILED", () => unmarked.wait()],
    "an unmarked branch": ["NOT_COMPILED", () => all([unmarked.step])],
    "an async branch": ["WAIT_IN_FLOW", () => all([marked])],
    wait: ["WAIT_IN_FLOW", () => wait(delay(1))],
    "a loop that tries again": ["NATIVE_FRAME", () => insist(() => unmarked.step())],
    "many async callbacks": ["NATIVE_FRAME", () => Array.from({ length: 300 }).forEach(async () => await mail())],
    "many unmarked ones": ["NATIVE_FRAME", () => Array.from({ length: 300 }).forEach(unmarked.early)],
    "a lost jump": ["LOST_JUMP", () => (letCC((k) => unmarked.swallowing(() => k())), mail())],
    "a marked async function": ["NATIVE_FRAME", () => void marked(false)],
    "a marked async function, after an await": ["NO_FLOW", () => void marked(true)],
    "an async callback": ["NATIVE_FRAME", () => [1, 2].forEach(async () => await mail())],
    "an async callback, after an await": ["NO_FLOW", () => [1, 2].forEach(async () => (await delay(5), mail()))],
    "Promise.all": ["NATIVE_FRAME", () => void Promise.all([1, 2].map(async () => mail())).then(() => {})],
    "an unmarked async function": ["NATIVE_FRAME", () => void unmarked.early()],
    "an unmarked async function, after an await": ["NO_FLOW", () => void unmarked.late()],
    "one whose promise another returns": ["NO_FLOW", () => void unmarked.handingOn()],
    "one that another starts": ["NO_FLOW", () => void unmarked.detached()],
    "a promise's callback": ["NO_FLOW", () => void Promise.resolve().then(() => mail())],
    runAsync: ["NATIVE_FRAME", () => void runAsync(mail)],
    "a timer": ["NO_FLOW", () => void setTimeout(() => mail(), 5)],
  };
}

let isMended = false;
let charges = 0;

const order = flow("order", (kind) => {
  "use cps";
  step("charge", () => ++charges);
  try {
    if (isMended) mail();
    else mistakes()[kind][1]();
    return "sent";
  } catch {
    return "declined";
  }
});

test.each(Object.keys(mistakes()))("%s parks the run, which mended code finishes", async (kind) => {
  [isMended, charges, mailed] = [false, 0, 0];
  const world = await setUp([order]);
  const id = await world.engine.start(order, kind);
  await expect(world.engine.result(id)).rejects.toMatchObject({ code: "SEGNO_RUN_PARKED" });
  const cause = { code: `SEGNO_${mistakes()[kind][0]}` };
  await eventually(() => expect(world.errors).toMatchObject([{ code: "SEGNO_RUN_PARKED", cause }]));
  await world.restart(() => (isMended = true));
  expect([await world.engine.result(id), charges, mailed]).toEqual(["sent", 1, 1]);
});

test("a run is left to a live deployment without the mistake, which is still reported", async () => {
  const versionOf = (action) =>
    flow("mailing", () => {
      "use cps";
      return action();
    });
  const barrier = gate();
  const busy = flow("busy", () => {
    "use cps";
    step("hold", (context) => barrier.pass(context));
  });
  const { engine, open, errors } = await setUp([versionOf(mail), busy], { deployment: "v1", concurrency: 1 });
  await engine.start(busy);
  await barrier.reached();
  await open({ flows: [versionOf(unmarked.step)], deployment: "v2" });
  const id = await engine.start(versionOf(mail));
  await eventually(() => expect(errors).toMatchObject([{ code: "SEGNO_NATIVE_FRAME" }]));
  barrier.open();
  expect(await engine.result(id)).toBe(mailed);
});

const door = { current: undefined };

async function notify() {
  "use cps";
  await door.current.pass();
}

const chatty = flow("chatty", () => {
  "use cps";
  step("charge", () => ++charges);
  void notify();
  return "done";
});

test("an async function that takes no step is no mistake, and the run ends after it", async () => {
  door.current = gate();
  const { engine, errors } = await setUp([chatty]);
  const id = await engine.start(chatty);
  await door.current.reached();
  expect((await engine.status(id)).status).toBe("running");
  door.current.open();
  expect([await engine.result(id), errors]).toEqual(["done", []]);
});

test("a shutdown does not wait for it, and repeats no step", async () => {
  [door.current, charges] = [gate(), 0];
  const world = await setUp([chatty]);
  const id = await world.engine.start(chatty);
  await door.current.reached();
  await world.restart(() => door.current.open());
  expect([await world.engine.result(id), charges, world.errors]).toEqual(["done", 1, []]);
});

test("one that outlasts the lease parks the run", async () => {
  door.current = gate();
  const { run } = await setUp([chatty], { lease: 100 });
  await expect(run(chatty)).rejects.toThrow(/is parked.*async function.*has not ended/);
});

const afterTheDoor = async () => (await door.current.pass(), mail());

test("a promise that calls nothing back holds no run up", async () => {
  const idle = flow("idle", () => {
    "use cps";
    unmarked.keep(never());
    return "done";
  });
  expect(await (await setUp([idle], { lease: 600_000 })).run(idle)).toBe("done");
});

test("unmarked code holds a run up only for a lease, and a later step is still reported", async () => {
  door.current = gate();
  const slow = flow("slow", () => {
    "use cps";
    void [never(), afterTheDoor()];
    waitFor("go");
  });
  const { engine, errors, rests } = await setUp([slow], { lease: 300 });
  const id = await engine.start(slow);
  await rests(id);
  door.current.open();
  await eventually(() =>
    expect(errors).toMatchObject([{ code: "SEGNO_NO_FLOW", message: expect.stringContaining(id) }]),
  );
});
