"use cps";
// Every way to cancel leaves the same nest of handlers, searches and `finally` blocks, in the same order.
import { dynamic, effect, handle, handlerCase, iterate, on, restartCase, runAbortable, runAsync, wait } from "segno";
import { amb, cost, findAll, solutionsAsync } from "segno/amb";
import { flow, race, step, waitFor } from "segno/flow";
import { call, Down, kill, monitor, receive, sleep, spawn, start } from "segno/otp";
import { call as show, component, end, inform, replay } from "segno/web";
import { describe, expect, test } from "vitest";
import { eventually, never, processTest, settle, setUp, squares, useWorld, webFlow } from "./support.js";

useWorld();

const place = dynamic("outside");
const ask = effect("ask");

/** Gets stuck in `block`, deep inside. `note` is called on the way out, and suspends. */
function nest(block, note) {
  const guard = (name, body) => {
    try {
      return body();
    } catch {
      note(`${name} caught it`);
    } finally {
      note(`${name}, ${place.get()}`);
    }
  };
  const branch = () => {
    const n = amb([1, 2]);
    const inner = () => findAll(() => guard(`branch ${n}${amb("ab")}`, () => (ask(), block())));
    return restartCase(() => place.run("inside", inner), { skip: () => note("restarted") });
  };
  const searching = () => guard("search", () => findAll(branch));
  const handled = () =>
    handle(
      searching,
      on(ask, (resume) => guard("clause", () => resume())),
    );
  guard("top", () =>
    handlerCase(
      handled,
      on(Object, () => note("handled")),
    ),
  );
  note("went on");
}

const LEFT = ["branch 1a, inside", "search, outside", "clause, outside", "top, outside"];

/** A best-first search that is stuck in its cheap branch, while the dear one waits its turn. */
function twoBranches(block, note) {
  function branch() {
    const price = amb([9, 1]);
    try {
      cost(price);
      block();
    } finally {
      note(price);
    }
  }
  findAll(branch, { strategy: "best" });
}

/** Its clean-up fails, under a `catch` that would go on. */
function failingCleanUp(block, note) {
  try {
    try {
      block();
    } finally {
      note("cleaning");
      JSON.parse("{");
    }
  } catch {
    note("caught it");
  } finally {
    note("left");
  }
}

describe.each([
  ["handlers and searches", nest, LEFT],
  ["the waiting branches of a search", twoBranches, [1, 9]],
  ["a finally that throws", failingCleanUp, ["cleaning", "left"]],
])("through %s", (_name, program, expected) => {
  test("runAbortable", async () => {
    const [notes, controller] = [[], new AbortController()];
    const note = (text) => notes.push(wait(Promise.resolve(text)));
    const task = runAbortable(controller.signal, program, () => wait(never()), note);
    controller.abort("stop");
    await expect(task).rejects.toEqual(program === failingCleanUp ? expect.any(SyntaxError) : "stop");
    expect(notes).toEqual(expected);
  });

  test("the signal of solutionsAsync", async () => {
    const [notes, controller] = [[], new AbortController()];
    const note = (text) => notes.push(wait(Promise.resolve(text)));
    const next = solutionsAsync(() => program(() => wait(never()), note), { signal: controller.signal }).next();
    controller.abort("stop");
    await expect(next).rejects.toEqual(program === failingCleanUp ? expect.any(SyntaxError) : "stop");
    expect(notes).toEqual(expected);
  });

  processTest("a fatal signal", () => {
    const [notes, server] = [[], start(squares)];
    const pid = spawn(() => program(receive, (text) => (call(server, 1), notes.push(text))));
    settle();
    monitor(pid);
    kill(pid, "shutdown");
    expect([receive({ match: (message) => message instanceof Down }).reason, notes]).toEqual(["shutdown", expected]);
  });

  test("engine.cancel, with a restart before it and in each finally", async () => {
    const notes = [];
    const note = (text) => (step("note", () => void notes.push(text)), waitFor("noted"));
    const subject = flow("subject", () => program(() => waitFor("never"), note));
    const world = await setUp([subject]);
    const id = await world.engine.start(subject);
    await world.rests(id);
    await world.restart();
    await world.engine.cancel(id);
    for (let count = 1; count <= expected.length; count++) {
      await eventually(() => expect(notes).toHaveLength(count));
      await world.rests(id);
      await world.restart();
      await world.engine.signal(id, "noted");
    }
    await expect(world.engine.result(id)).rejects.toMatchObject({ code: "SEGNO_RUN_CANCELLED" });
    expect(notes).toEqual(expected);
  });

  test("a lost race", async () => {
    const notes = [];
    const note = (text) => step("note", () => void notes.push(text));
    const loser = () => program(() => waitFor("never"), note);
    const subject = flow("subject", () => race(loser, () => step("win", () => "won")));
    const outcome = await (await setUp([subject])).run(subject).catch((error) => error.name);
    expect([outcome, notes]).toEqual([program === failingCleanUp ? "SyntaxError" : "won", expected]);
  });

  test("the end of a conversation", async () => {
    const notes = [];
    const note = (text) => notes.push(wait(Promise.resolve(text)));
    const quit = component({ name: "composition/quit", start: () => end() });
    const page = webFlow(() => program(() => (inform("Stuck"), show(quit)), note));
    const outcome = await replay(page, ["ok"]).then(
      ({ ended }) => ended,
      (error) => error.name,
    );
    expect([outcome, notes]).toEqual([program === failingCleanUp ? "SyntaxError" : true, expected]);
  });
});

test("the signal of findAll stops nested searches at their next step, whatever the body catches", async () => {
  const [notes, controller] = [[], new AbortController()];
  function branch() {
    const n = amb([1, 2]);
    try {
      findAll(() => notes.push(`${n}${amb("ab")}`) && controller.abort("stop"));
    } catch {
      notes.push("caught it");
    } finally {
      notes.push(wait(Promise.resolve("left")));
    }
  }
  await expect(runAsync(() => findAll(branch, { signal: controller.signal }))).rejects.toBe("stop");
  expect(notes).toEqual(["1a", "caught it", "left"]);
});

processTest("a fatal signal closes the iterators of a loop and of a choice", () => {
  const closed = [];
  const endless = (name) =>
    iterate((emit) => {
      try {
        for (;;) emit(1);
      } finally {
        closed.push(name);
      }
    });
  const pid = spawn(() => {
    for (const ms of endless("loop")) findAll(() => sleep(ms * amb(endless("choice"))));
  });
  sleep(5);
  kill(pid, "shutdown");
  settle();
  expect(closed).toEqual(["choice", "loop"]);
});

test("engine.cancel reaches a search in a step, by the step's signal", async () => {
  const notes = [];
  const note = (text) => notes.push(wait(Promise.resolve(text)));
  const block = () => (notes.push("stuck"), wait(never()));
  const subject = flow("subject", () => step("search", ({ signal }) => runAbortable(signal, nest, block, note)));
  const { engine } = await setUp([subject]);
  const id = await engine.start(subject);
  await eventually(() => expect(notes).toEqual(["stuck"]));
  await engine.cancel(id);
  await eventually(() => expect(notes).toEqual(["stuck", ...LEFT]));
});
