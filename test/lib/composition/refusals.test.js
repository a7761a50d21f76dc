"use cps";
// The pairs that cannot work. Each error must name its cause and its remedy: docs/composition.md lists them.
import { effect, handle, invokeRestart, iterate, on, restartCase, runAsync, wait } from "segno";
import { amb, fail, findAll, solutions } from "segno/amb";
import { flow, step } from "segno/flow";
import { chooseMatch, find, match, pattern } from "segno/match";
import { call, receive, runProcess, self, send, spawn } from "segno/otp";
import { confirm, replay } from "segno/web";
import { describe, expect, test } from "vitest";
import { eventually } from "../flow/support.js";
import { setUp, useWorld, webFlow } from "./support.js";

useWorld();

async function inFlow(body) {
  const subject = flow("subject", body);
  return (await setUp([subject])).run(subject);
}
/** A mistake in a flow's own code parks the run, and is the cause of what `onError` gets. */
async function mistakeInFlow(body) {
  const subject = flow("subject", body);
  const world = await setUp([subject]);
  await expect(world.run(subject)).rejects.toMatchObject({ code: "SEGNO_RUN_PARKED" });
  await eventually(() => expect(world.errors.length).toBe(1));
  throw world.errors[0].cause;
}
const inStep = (fn) => inFlow(() => step("apart", fn));
const inWebFlow = (body) => replay(webFlow(body));

async function expectRefusal(outcome, code, ...words) {
  await expect(outcome).rejects.toMatchObject({ code });
  for (const text of words) await expect(outcome).rejects.toThrow(text);
}

const ask = effect("ask");
const answering = (body) =>
  handle(
    body,
    on(ask, (resume) => resume(1)),
  );
const ITEM = pattern("scan(?x)");
const aStep = () => step("any", () => 1);
const aPage = () => confirm("Sure?");

describe("an operator outside its own kind of task", () => {
  describe.each([
    ["a flow", inFlow],
    ["a step", inStep],
    ["a web flow", inWebFlow],
  ])("in %s", (_name, within) => {
    test("receive", () => expectRefusal(within(receive), "SEGNO_NO_PROCESS", "outside any process", "runProcess"));
    test("a server's call", () =>
      expectRefusal(
        within(() => call("server", 1)),
        "SEGNO_NO_PROCESS",
        "outside any process",
        "callAsync",
      ));
  });

  test.each([
    ["a process", runProcess],
    ["a step", inStep],
    ["a web flow", inWebFlow],
  ])("a step in %s", (_name, within) =>
    expectRefusal(within(aStep), "SEGNO_NO_FLOW", "outside a flow", "engine.start"),
  );

  test.each([
    ["a process", runProcess],
    ["a flow", inFlow],
    ["a step", inStep],
  ])("a page in %s", (_name, within) => expectRefusal(within(aPage), "SEGNO_WEB_OUTSIDE", "only while a handler"));

  test("wait in a flow", () =>
    expectRefusal(
      mistakeInFlow(() => wait(Promise.resolve())),
      "SEGNO_WAIT_IN_FLOW",
      "cannot be stored",
      "step(",
    ));
});

describe("a step's function runs apart from its flow", () => {
  const around = (wrap, fn) => inFlow(() => wrap(() => step("apart", fn)));

  test("it cannot choose", () =>
    expectRefusal(
      around(findAll, () => amb([1, 2])),
      "SEGNO_NO_SEARCH",
      "step's function",
    ));

  test("it cannot fail the branch", async () => {
    await expectRefusal(around(findAll, fail), "SEGNO_NO_SEARCH", "step's function");
    const afterAChoice = (body) => findAll(() => (amb([1, 2]), body()));
    await expectRefusal(around(afterAChoice, fail), "SEGNO_NO_SEARCH", "step's function");
  });

  test("it does not reach the flow's effect handlers", () =>
    expectRefusal(around(answering, ask), "SEGNO_UNHANDLED_EFFECT", "ask has no handler", "inside handle"));

  test("it does not reach the flow's restarts", () => {
    const outcome = around(
      (body) => restartCase(body, { skip: () => 0 }),
      () => invokeRestart("skip"),
    );
    return expectRefusal(outcome, "SEGNO_NO_RESTART", '"skip"', "restartCase");
  });
});

test("a new process is outside the search that started it", () => {
  const outcome = runProcess(() => findAll(() => wait(runProcess(() => amb([1, 2])))));
  return expectRefusal(outcome, "SEGNO_NO_SEARCH", "outside any search", "findAll");
});

describe.each([
  ["iterate", (body) => [...iterate((emit) => emit(body()))]],
  ["solutions", (body) => [...solutions(body)]],
])("the body of %s cannot suspend the code around it", (name, drain) => {
  const cases = [
    ["wait", runAsync, () => wait(Promise.resolve())],
    ["The effect ask", (body) => runAsync(answering, body), ask],
    ["receive", runProcess, receive],
    ["step", mistakeInFlow, aStep],
    ["call", inWebFlow, aPage],
    ...(name === "iterate" ? [["A choice", (body) => runAsync(findAll, body), () => amb([1, 2])]] : []),
  ];
  test.each(cases)("%s", (operator, within, suspend) => {
    const outcome = within(() => drain(suspend));
    return expectRefusal(outcome, "SEGNO_NATIVE_FRAME", new RegExp(`^${operator}`), "iterate");
  });

  test("and a refused receive takes no message", async () => {
    const outcome = runProcess(() => {
      send(self(), "kept");
      try {
        return drain(receive);
      } catch {
        return receive();
      }
    });
    expect(await outcome).toBe("kept");
  });
});

describe.each([
  ["a flow, which is parked", inFlow, aStep, "SEGNO_RUN_PARKED"],
  ["a web flow", inWebFlow, aPage, "SEGNO_UNSTORABLE"],
])("what cannot be saved in %s", (_name, within, suspend, code) => {
  const numbers = () => iterate((emit) => [1, 2].forEach((n) => emit(n)));

  test("a loop over an iterator", () => {
    const outcome = within(() => {
      for (const _ of numbers()) suspend();
    });
    return expectRefusal(outcome, code, "one-pass iterator", "into an array");
  });

  test("a choice from an iterator", () => {
    const outcome = within(() => findAll(() => (amb(numbers()), suspend())));
    return expectRefusal(outcome, code, "one-pass iterator", "into an array");
  });

  test.each([
    ["chooseMatch on a module's pattern", () => findAll(() => (chooseMatch([1, 2], ITEM), suspend()))],
    ["a predicate in a plain pattern", () => match([1], pattern`[pred(${() => suspend()} ?x)]`)],
    ["a guard in a search", () => find([1], pattern`scan(and(?x guard(${() => suspend()})))`)],
  ])("%s", (_what, body) => expectRefusal(within(body), code, "match that is under way", "amb([...search("));

  test("a pid", () => {
    const outcome = within(() => {
      const worker = spawn(() => {});
      suspend();
      send(worker, "hello");
    });
    return expectRefusal(outcome, code, "variable worker", "Pid", "module-level binding");
  });

  test("a search's signal", () => {
    const outcome = within(() => findAll(suspend, { signal: new AbortController().signal }));
    return expectRefusal(outcome, code, "AbortSignal", "module-level binding");
  });
});
