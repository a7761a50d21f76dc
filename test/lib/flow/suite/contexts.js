import { AsyncLocalStorage } from "node:async_hooks";
import { registerClass } from "segno";
import { flow, sleep, step, waitFor } from "segno/flow";
import { beforeEach, expect, test } from "vitest";
import { eventually, gate } from "../support.js";

const tenant = new AsyncLocalStorage();

/** Has "place:tenant" for each place that has run. */
const seen = new Set();

/** Also leaves a value behind, for the next place to find. */
function look(place) {
  seen.add(`${place}:${tenant.getStore()}`);
  tenant.enterWith(place);
  return true;
}

const clean = (...places) => new Set(places.map((place) => `${place}:undefined`));

class Parcel {}
registerClass(Parcel, "test/Parcel", {
  save: () => void seen.add(`save:${tenant.getStore()}`),
  load: () => (seen.add(`load:${tenant.getStore()}`), new Parcel()),
});

function failOnce({ attempt }) {
  look("step");
  if (attempt === 1) throw new Error("Again.");
}

const isWorthRetrying = () => look("when");

const tour = flow("tour", (parcel) => {
  "use cps";
  look("body");
  step("first", failOnce, { retry: { delay: 0, when: isWorthRetrying } });
  step("second", () => look("step"));
  waitFor("go");
  look("body");
  sleep(10);
  step("third", () => look("step"));
  return parcel;
});

export function contexts(setUp) {
  beforeEach(() => seen.clear());

  test("no code of a run sees the context of whoever opened, started, signalled or awaited anything", async () => {
    const { engine, clock, rests } = await tenant.run("opener", () => setUp([tour]));
    const start = (name) => tenant.run(name, () => engine.start(tour, new Parcel()));
    const ids = await Promise.all(["acme", "globex"].map(start));
    for (const id of ids) {
      await rests(id, expect.objectContaining({ name: "go" }));
      await tenant.run("sender", () => engine.signal(id, "go", new Parcel()));
      await rests(id, expect.objectContaining({ kind: "sleep" }));
    }
    await tenant.run("checker", () => engine.check());
    await tenant.run("clock", () => clock.advance(10));
    for (const id of ids) await tenant.run("reader", () => engine.result(id));
    expect(seen).toEqual(clean("body", "step", "when", "save", "load"));
  });

  test("nor do the listeners of a step's signal, at a cancellation or a shutdown", async () => {
    const { pass, calls, reached } = gate();
    const held = flow("held", () => {
      "use cps";
      step("hold", pass);
    });
    const { engine } = await setUp([held]);
    const [id] = [await engine.start(held), await engine.start(held), await engine.start(held)];
    await reached(3);
    for (const { signal } of calls) signal.addEventListener("abort", () => look("abort"));
    await tenant.run("acme", () => engine.cancel(id, { force: true }));
    await tenant.run("globex", () => engine.close({ grace: 0 }));
    expect(seen).toEqual(clean("abort"));
  });

  test("nor does onError", async () => {
    const broken = flow("broken", () => {
      "use cps";
      const unstorable = new WeakMap();
      waitFor("go");
      return unstorable.has(broken);
    });
    const { engine } = await tenant.run("opener", () => setUp([broken], { onError: () => look("onError") }));
    await tenant.run("acme", () => engine.start(broken));
    await eventually(() => expect(seen.size).toBe(1));
    expect(seen).toEqual(clean("onError"));
  });
}
