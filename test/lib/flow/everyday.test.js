// What a flow holds across a wait, with no registration.
import vm from "node:vm";
import { flow, memoryStore, openEngine, step, waitFor } from "segno/flow";
import { expect, onTestFinished, test } from "vitest";

const PLANS = [{ id: "basic" }, { id: "pro" }];

/** Starts a run of `first`, and ends it in another engine, with `second`. */
async function across(first, second) {
  const store = memoryStore();
  const before = await openEngine({ flows: [first], store });
  const id = await before.start(first);
  while ((await before.status(id)).status === "running") await new Promise(setImmediate);
  await before.close();
  const after = await openEngine({ flows: [second], store });
  onTestFinished(() => after.close());
  await after.signal(id, "go");
  return after.result(id);
}

function native(deps) {
  return flow("job", () => {
    "use cps";
    const { outbox } = deps;
    waitFor("go");
    step("send", () => outbox.sent.push("mail"));
  });
}

function marked(deps) {
  "use cps";
  return flow("job", () => {
    const { outbox } = deps;
    waitFor("go");
    step("send", () => outbox.sent.push("mail"));
  });
}

test.each([native, marked])("a dependency of the factory %o is the next engine's own", async (make) => {
  const [old, next] = [{ outbox: { sent: [] } }, { outbox: { sent: [] } }];
  await across(make(old), make(next));
  expect([old.outbox.sent, next.outbox.sent]).toEqual([[], ["mail"]]);
});

test("a list's entry, a URL, and another realm's error that holds a resource", async () => {
  const job = flow("job", () => {
    "use cps";
    const [plan, url] = [PLANS.find(({ id }) => id === "pro"), step("link", () => new URL("https://a.invalid/b"))];
    try {
      return step("fail", () =>
        vm.runInNewContext(`throw Object.assign(new TypeError(), { code: 7, on: new WeakMap() })`),
      );
    } catch (error) {
      waitFor("go");
      return [PLANS.indexOf(plan), url.pathname, error instanceof TypeError, error.code];
    }
  });
  expect(await across(job, job)).toEqual([1, "/b", true, 7]);
});
