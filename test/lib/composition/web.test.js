"use cps";
import { dynamic, effect, handle, invokeRestart, iterate, on, raise, restartCase, wait, withHandler } from "segno";
import { amb, between, cost, ensure, findAll, findFirst, solutions } from "segno/amb";
import { chooseRow, knowledgeBase } from "segno/datalog";
import { flow, step, waitFor } from "segno/flow";
import { differ, lvars, member, resolve, unify } from "segno/logic";
import { match, pattern, search } from "segno/match";
import { call, callAsync, runProcess, startAsync } from "segno/otp";
import { confirm, inform, prompt, replay } from "segno/web";
import { describe, expect, test } from "vitest";
import { answers, setUp, squares, STRATEGIES, textOf, useWorld, webFlow } from "./support.js";

useWorld();

/**
 * The result of a web flow that gets these answers. Each is given twice, with Back in between, so the flow always goes
 * on from a snapshot.
 */
async function resultOf(body, ...values) {
  const page = webFlow(body);
  const twice = answers(...values).flatMap((move) => [move, { go: -1 }, move]);
  const last = await replay(page, twice.slice(0, -3));
  const [first, second] = [await replay(last, twice.slice(-1)), await replay(last, twice.slice(-1))];
  expect([first.ended, second.answer]).toEqual([true, first.answer]);
  return second.answer;
}

describe("a search in a web flow", () => {
  const planner = webFlow(() =>
    findFirst(() => {
      let trip = amb(["Porto", "Ghent"]);
      ensure(confirm(trip));
      trip += ` in ${amb(["May", "June"])}`;
      ensure(confirm(trip));
      return trip;
    }),
  );

  test("backtracks when the user says no", async () => {
    const shown = [];
    let page = await replay(planner);
    for (const move of ["yes", "no", "no", "yes", "yes"]) {
      shown.push(textOf(page).replace(" Yes No", ""));
      page = await replay(page, [move]);
    }
    expect(shown).toEqual(["Porto", "Porto in May", "Porto in June", "Ghent", "Ghent in May"]);
    expect(page.answer).toBe("Ghent in May");
  });

  test("gets back, by Back, the branches that it had given up", async () => {
    const { answer } = await replay(planner, ["yes", "no", "no", { go: -2 }, "no", "yes"]);
    expect(answer).toBe("Porto in June");
  });

  test.each(STRATEGIES)("collects each answer once, by %s", async (strategy) => {
    const body = () => findAll(() => `${amb("ab")}${between(1, 2)}${prompt("?")}`, { strategy });
    expect(await resultOf(body, "w", "x", "y", "z")).toEqual(["a1w", "a2x", "b1y", "b2z"]);
  });

  test("offers the cheapest first", async () => {
    function offer() {
      const [name, price] = amb(Object.entries({ bus: 30, train: 10, ferry: 20 }));
      cost(price);
      ensure(confirm(name));
      return name;
    }
    expect(await resultOf(() => findFirst(offer, { strategy: "best" }), false, true)).toBe("ferry");
  });
});

const PAIR = pattern("scan(?a ?b)");
const KB = knowledgeBase([
  ["bolt", "price", 2],
  ["gear", "price", 30],
]);

describe("relations, patterns and queries in a web flow", () => {
  test("bindings and constraints last from page to page", async () => {
    const body = () =>
      findAll(() => {
        const { x, y } = lvars();
        differ(x, y);
        member(x, ["a", "b"]);
        unify(y, prompt("?"));
        return resolve(x) + resolve(y);
      });
    expect(await resultOf(body, "a", "a")).toEqual(["ba"]);
  });

  test("a clause of match calls", async () => {
    const body = () => match({ greet: "guest" }, [pattern("{ greet: ?who }"), ({ who }) => `${prompt("?")}, ${who}`]);
    expect(await resultOf(body, "Hello")).toBe("Hello, guest");
  });

  test("each way that a pattern fits is offered", async () => {
    const body = () =>
      findAll(() => {
        const { a, b } = amb([...search([1, 2, 3, 4], PAIR)]);
        ensure(confirm("?"));
        return a + b;
      });
    expect(await resultOf(body, true, false, true)).toEqual([3, 7]);
  });

  test("chooseRow offers each row", async () => {
    const body = () =>
      findFirst(() => {
        const { part, price } = lvars();
        chooseRow(KB, { find: [part, price], where: [[part, "price", price]] });
        ensure(confirm(resolve(part)));
        return resolve(price);
      });
    expect(await resultOf(body, false, true)).toBe(30);
  });
});

const language = dynamic("en");
const ask = effect("ask");

describe("across a call", () => {
  test("a binding holds, and Back undoes its changes", async () => {
    function body() {
      const inside = language.run("pt", () => {
        const region = prompt("Region");
        language.set(`${language.get()}-${region}`);
        inform("Set");
        return language.get();
      });
      return [inside, language.get()];
    }
    expect(await resultOf(body, "BR", undefined)).toEqual(["pt-BR", "en"]);
  });

  test("an effect's clause calls, and resumes twice a body that calls", async () => {
    const body = () =>
      handle(
        () => ask() + prompt("Body"),
        on(ask, (resume) => [resume(prompt("First")), resume(prompt("Second"))]),
      );
    expect(await resultOf(body, "a", "b", "c", "d")).toEqual(["ab", "cd"]);
  });

  test("a condition's handler lets the user pick the restart", async () => {
    const parse = (text) =>
      restartCase(() => [Number(text) || raise(new RangeError(text))], { skip: () => [], zero: () => [0] });
    const body = () =>
      withHandler(
        () => ["1", "?", "none", "4"].flatMap(parse),
        on(RangeError, ({ message }) => invokeRestart(confirm(`Skip ${message}?`) ? "skip" : "zero")),
      );
    expect(await resultOf(body, true, false)).toEqual([1, 0, 4]);
  });

  test("the items of iterate and solutions last, in an array", async () => {
    const body = () => [...iterate((emit) => emit(1)), ...solutions(() => between(2, 3))].filter((n) => confirm(n));
    expect(await resultOf(body, true, false, true)).toEqual([1, 3]);
  });
});

describe("a web flow and a server", () => {
  test("it waits for a call, and for a process, between pages", async () => {
    await startAsync(squares, null, { name: "squares" });
    function body() {
      const square = wait(callAsync("squares", Number(prompt("Side"))));
      inform(square);
      return wait(runProcess(() => call("squares", square)));
    }
    expect(await resultOf(body, "3", undefined)).toBe(81);
  });

  test("Back does not take a call back", async () => {
    await startAsync(squares, null, { name: "squares" });
    const page = webFlow(() => inform(wait(callAsync("squares", Number(prompt("Side"))))));
    expect(textOf(await replay(page, [{ answer: "3" }, { go: -1 }, { answer: "4" }]))).toBe("16 OK");
    expect(await callAsync("squares", "asked")).toEqual([3, 4]);
  });
});

describe("a web flow and a durable flow", () => {
  test("it starts a run, and gives it an answer after the engine has restarted", async () => {
    const order = flow("order", (price) => step("quote", () => 2 * price) + waitFor("tip"));
    const world = await setUp([order]);
    const page = webFlow(() => {
      const id = wait(world.engine.start(order, 10, { id: "order" }));
      const tip = Number(prompt("Tip"));
      wait(world.engine.signal(id, "tip", tip));
      return wait(world.engine.result(id));
    });
    const asking = await replay(page);
    await world.rests("order");
    await world.restart();
    expect((await replay(asking, [{ answer: "3" }])).answer).toBe(23);
  });

  test("with an id from before the page, Back and a second yes start nothing new", async () => {
    let charges = 0;
    const order = flow("order", () => step("charge", () => ++charges));
    const { engine } = await setUp([order]);
    const page = webFlow(() => {
      const id = crypto.randomUUID();
      if (confirm("Buy?")) inform(`Charge ${wait(engine.result(wait(engine.start(order, undefined, { id }))))}`);
    });
    expect(textOf(await replay(page, ["yes", { go: -1 }, "yes"]))).toBe("Charge 1 OK");
  });

  test("a run's error is caught in the web flow", async () => {
    const order = flow("order", () => step("charge", () => Promise.reject(new RangeError("Declined"))));
    const { engine } = await setUp([order]);
    function body() {
      try {
        wait(engine.result(wait(engine.start(order))));
      } catch (error) {
        inform(error.message);
        return [error instanceof RangeError, error.message];
      }
    }
    expect(await resultOf(body, undefined)).toEqual([true, "Declined"]);
  });
});
