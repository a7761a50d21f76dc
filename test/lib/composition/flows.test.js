"use cps";
import { dynamic, effect, handle, handlerCase, invokeRestart, iterate, letCC, on, raise, restartCase } from "segno";
import { wait, withHandler } from "segno";
import { amb, astar, between, cost, ensure, findAll, findFirst, not, once, satisfy, solutions } from "segno/amb";
import { chooseRow, knowledgeBase, query } from "segno/datalog";
import { all, child, flow, step, waitFor } from "segno/flow";
import { append, constrain, differ, lvar, lvars, member, resolve, table, unify } from "segno/logic";
import { match, pattern, search } from "segno/match";
import { call, callAsync, ExitError, receive, runProcess, send, spawn, startAsync } from "segno/otp";
import { describe, expect, test } from "vitest";
import { answerAcrossRestarts, gate, setUp, squares, STRATEGIES, useWorld } from "./support.js";

useWorld();

/** Runs `body` as a flow that gets these answers, each in a new engine. */
async function resultOf(body, ...values) {
  const subject = flow("subject", body);
  const world = await setUp([subject]);
  return answerAcrossRestarts(world, await world.engine.start(subject), "answer", values);
}

const answer = () => waitFor("answer");

test("a step that jumps into its flow fails, and says so", async () => {
  "use native";
  const body = () => {
    "use cps";
    const n = letCC((k) => step("first", () => k(3)));
    return step("second", () => n + 1);
  };
  await expect(resultOf(body)).rejects.toThrow(/"first" jumped into its flow.*jump after the step/);
});

describe("a search in a flow, restarted at every question", () => {
  test("backtracks over a user's answers, and repeats no step", async () => {
    const asked = [];
    function agrees(question) {
      step("ask", () => void asked.push(question));
      return answer();
    }
    const plan = () =>
      findFirst(() => {
        let trip = "";
        const city = amb(["Porto", "Ghent", "Turin"]);
        trip += city;
        ensure(agrees(city));
        const month = amb(["May", "June"]);
        trip += ` in ${month}`;
        ensure(agrees(trip));
        return trip;
      });
    expect(await resultOf(plan, true, false, false, false, true, false, true)).toBe("Turin in June");
    expect(asked).toEqual([
      ...["Porto", "Porto in May", "Porto in June", "Ghent"],
      ...["Turin", "Turin in May", "Turin in June"],
    ]);
  });

  test.each(STRATEGIES)("keeps its open branches and its answers so far, by %s", async (strategy) => {
    const body = () => findAll(() => `${amb("ab")}${between(1, 2)}${answer()}`, { strategy });
    expect(await resultOf(body, "w", "x", "y", "z")).toEqual(["a1w", "a2x", "b1y", "b2z"]);
  });

  test("goes cheapest first by costs that the user gives", async () => {
    function offer() {
      const name = amb(["bus", "train", "ferry"]);
      cost(answer());
      return name;
    }
    expect(await resultOf(() => findAll(offer, { strategy: "best" }), 30, 10, 20)).toEqual(["train", "ferry", "bus"]);
  });

  test("keeps once, not and its count of steps", async () => {
    function pick() {
      const n = once(() => {
        const tried = between(1, 9);
        ensure(answer());
        return tried;
      });
      not(() => ensure(answer()));
      return n;
    }
    expect(await resultOf(() => findAll(pick), false, true, false)).toEqual([2]);
    const endless = () => findAll(() => (between(1, Infinity), answer()), { maxSteps: 2 });
    await expect(resultOf(endless, 1, 2)).rejects.toMatchObject({ code: "SEGNO_MAX_STEPS" });
  });

  test("gives each branch's step a key of its own, and repeats the one that a crash cut off", async () => {
    const slow = gate();
    const keys = [];
    const quote = (n, context) => (keys.push(context.idempotencyKey), n === 2 ? slow.pass(context) : n);
    const subject = flow("subject", () =>
      findAll(() => {
        const n = between(1, 3);
        return step("quote", (context) => quote(n, context));
      }),
    );
    const world = await setUp([subject]);
    const id = await world.engine.start(subject);
    await slow.reached();
    await world.restart();
    slow.open(20);
    expect(await world.engine.result(id)).toEqual([1, 20, 3]);
    expect(keys.map((key) => keys.indexOf(key))).toEqual([0, 1, 1, 3]);
  });

  test("undoes a failed branch's step in its finally", async () => {
    const log = [];
    function seat() {
      const row = amb(["A", "B"]);
      let isKept = false;
      try {
        step("hold", () => void log.push(`hold ${row}`));
        ensure(answer());
        isKept = true;
        return row;
      } finally {
        if (!isKept) step("release", () => void log.push(`release ${row}`));
      }
    }
    expect(await resultOf(() => findFirst(seat), false, true)).toBe("B");
    expect(log).toEqual(["hold A", "release A", "hold B"]);
  });

  test("chooses inside the branches of all, and starts child flows", async () => {
    const double = flow("double", (n) => step("double", () => 2 * n));
    const subject = flow("subject", () =>
      findAll(() =>
        all(
          () => amb([1, 2]),
          () => child(double, amb([10, 20])),
        ).join(),
      ),
    );
    expect(await (await setUp([subject, double])).run(subject)).toEqual(["1,20", "1,40", "2,20", "2,40"]);
  });

  test.each(STRATEGIES)("two %s searches take turns in the branches of all", async (strategy) => {
    const subject = flow("subject", () => {
      const x = lvar();
      function among(name, items) {
        let text = "";
        member(x, items);
        text += waitFor(name);
        text += resolve(x);
        return text;
      }
      return all(
        () => findAll(() => among("left", [1, 2]), { strategy }),
        () => findAll(() => among("right", ["a", "b"]), { strategy }),
      );
    });
    const world = await setUp([subject]);
    const id = await world.engine.start(subject);
    for (const [turn, name] of ["left", "right", "left", "right"].entries()) {
      await world.rests(id);
      await world.restart();
      await world.engine.signal(id, name, "wxyz"[turn]);
    }
    expect((await world.engine.result(id)).flat()).toEqual(["w1", "y2", "xa", "zb"]);
  });

  test("a failure in one branch of all takes the other back too", async () => {
    const body = () =>
      findFirst(() => {
        const n = between(1, 3);
        return all(
          () => `${n}${answer()}`,
          () => (ensure(answer()), n),
        );
      });
    expect(await resultOf(body, "a", false, "b", true)).toEqual(["2b", 2]);
  });

  test("a fork in mid-search goes its own way", async () => {
    const subject = flow("subject", () => findAll(() => between(1, 3) * answer()));
    const world = await setUp([subject]);
    const id = await world.engine.start(subject);
    await world.rests(id);
    await world.engine.signal(id, "answer", 7);
    await world.rests(id);
    const copy = await world.engine.fork(id);
    expect(await answerAcrossRestarts(world, id, "answer", [10, 10])).toEqual([7, 20, 30]);
    expect(await answerAcrossRestarts(world, copy, "answer", [100, 100])).toEqual([7, 200, 300]);
  });

  test("astar and satisfy ask too", async () => {
    const route = () => astar({ start: "a", isGoal: (node) => node === "c", neighbors: answer });
    expect(await resultOf(route, ["b"], ["a", "c"])).toEqual({ path: ["a", "b", "c"], cost: 2 });
    function puzzle() {
      let wanted;
      return satisfy({ variables: { x: [1, 2, 3] }, constraints: [[["x"], (x) => x === (wanted ??= answer())]] });
    }
    expect(await resultOf(puzzle, 2)).toEqual({ x: 2 });
  });
});

const KB = knowledgeBase([
  ["bolt", "price", 2],
  ["gear", "price", 30],
]);

describe("relations, patterns and queries in a flow, restarted at every question", () => {
  test("bindings and waiting constraints are saved", async () => {
    const body = () =>
      findAll(() => {
        const { x, y } = lvars();
        differ(x, y);
        constrain([x, y], (a, b) => a + b < 6);
        member(x, [1, 2, 3]);
        unify(y, answer());
        return resolve([x, y]);
      });
    expect(await resultOf(body, 1, 3, 4)).toEqual([[2, 3]]);
  });

  test("a step's function resolves the branch's variables", async () => {
    const body = () =>
      findAll(() => {
        const { front, back } = lvars();
        append(front, back, [1, 2]);
        return answer() + step("show", () => resolve(front).join(""));
      });
    expect(await resultOf(body, "a", "b", "c")).toEqual(["a", "b1", "c12"]);
  });

  test("a table asks once, and keeps its answers", async () => {
    function body() {
      const liked = table((x) => member(x, answer()));
      return findAll(() => {
        const [x, y] = [lvar(), lvar()];
        liked(x);
        liked(y);
        return resolve(x) + resolve(y) + answer();
      });
    }
    expect(await resultOf(body, ["a", "b"], 1, 2, 3, 4)).toEqual(["aa1", "ab2", "ba3", "bb4"]);
  });

  test("a clause of match asks", async () => {
    const body = () => match(answer(), [pattern("{ add: ?n }"), ({ n }) => n + answer()]);
    expect(await resultOf(body, { add: 2 }, 5)).toBe(7);
  });

  test("the ways that a pattern fits are choices, and the pattern is saved", async () => {
    function body() {
      const pair = pattern("scan(?a ?b)");
      const list = answer();
      return findAll(() => {
        const { a, b } = amb([...search(list, pair)]);
        return a + b + answer();
      });
    }
    expect(await resultOf(body, [1, 2, 3], 10, 20)).toEqual([13, 25]);
  });

  test("chooseRow is saved between its rows", async () => {
    const body = () =>
      findAll(() => {
        const { part, price } = lvars();
        chooseRow(KB, { find: [part, price], where: [[part, "price", price]] });
        const count = answer();
        return `${resolve(part)} ${count * resolve(price)}`;
      });
    expect(await resultOf(body, 5, 2)).toEqual(["bolt 10", "gear 60"]);
  });

  test("a knowledge base that the flow has made is saved", async () => {
    function body() {
      const kb = knowledgeBase(answer());
      const price = lvar();
      const part = answer();
      return query(kb, { find: [price], where: [[part, "price", price]] });
    }
    expect(await resultOf(body, KB.facts, "gear")).toEqual([[30]]);
  });
});

const currency = dynamic("EUR");
const approve = effect("approve");

describe("across a step and a restart", () => {
  test("a binding holds, also in the step's function", async () => {
    function body() {
      const inside = currency.run("CHF", () => {
        currency.set(currency.get() + answer());
        return [answer(), step("read", () => currency.get()), currency.get()];
      });
      return [...inside, currency.get()];
    }
    expect(await resultOf(body, "!", 0)).toEqual([0, "CHF!", "CHF!", "EUR"]);
  });

  test("an effect's clause waits, and resumes twice a body that waits", async () => {
    const body = () =>
      handle(
        () => approve() + answer(),
        on(approve, (resume) => [resume(answer()), resume(answer())]),
      );
    expect(await resultOf(body, 1, 10, 2, 20)).toEqual([11, 22]);
  });

  test("a condition's handler waits for the name of a restart", async () => {
    function parse(text) {
      const number = step("parse", () => Number(text));
      return restartCase(() => [number || raise(new RangeError(text))], { skip: () => [], useValue: (n) => [n] });
    }
    const body = () =>
      withHandler(
        () => ["1", "?", "none", "4"].flatMap(parse),
        on(RangeError, () => invokeRestart(...answer())),
      );
    expect(await resultOf(body, ["skip"], ["useValue", 0])).toEqual([1, 0, 4]);
  });

  test("a condition that a step's function raises reaches the handlers around the step", async () => {
    const charge = () => (answer(), step("charge", () => raise(new RangeError("over the limit"))));
    const clause = on(RangeError, ({ message }) => `handled: ${message}`);
    expect(await resultOf(() => withHandler(charge, clause), 0)).toBe("handled: over the limit");
    expect(await resultOf(() => handlerCase(charge, clause), 0)).toBe("handled: over the limit");
  });

  test("iterate and solutions work in a step, and between steps", async () => {
    function body() {
      const sizes = [...iterate((emit) => [1, 2].forEach((n) => emit(n)))];
      return sizes.map((size) => answer() + step("list", () => [...solutions(() => between(1, size))].join("")));
    }
    expect(await resultOf(body, "a", "b")).toEqual(["a1", "b12"]);
  });
});

describe("flows and processes", () => {
  test("a step calls a server, from each branch of a search", async () => {
    await startAsync(squares, null, { name: "squares" });
    const body = () =>
      findFirst(() => {
        const n = between(1, 9);
        ensure(step("square", () => callAsync("squares", n)) > answer());
        return n;
      });
    expect(await resultOf(body, 5, 5, 5)).toBe(3);
    expect(await callAsync("squares", "asked")).toEqual([1, 2, 3]);
  });

  test("a step runs a process of its own", async () => {
    await startAsync(squares, null, { name: "squares" });
    expect(await resultOf(() => step("sum", () => runProcess(() => call("squares", 3) + call("squares", 4))))).toBe(25);
  });

  test("a failed call is an ExitError in the flow, after a restart too", async () => {
    function body() {
      try {
        step("square", () => callAsync("squares", 2));
      } catch (error) {
        answer();
        return [error instanceof ExitError, error.reason];
      }
    }
    expect(await resultOf(body, 0)).toEqual([true, "noproc"]);
  });

  test("a step's retry reaches a server that was down", async () => {
    const subject = flow("subject", () => step("square", () => callAsync("squares", 6), { retry: 1 }));
    const world = await setUp([subject]);
    const id = await world.engine.start(subject);
    await world.rests(id);
    await startAsync(squares, null, { name: "squares" });
    await world.clock.advance(100);
    expect(await world.engine.result(id)).toBe(36);
  });

  test("a process starts a run, signals it, and waits for it", async () => {
    const subject = flow("subject", (n) => n + answer());
    const { engine } = await setUp([subject]);
    const result = runProcess(() => {
      const id = wait(engine.start(subject, 1));
      const relay = spawn(() => wait(engine.signal(id, "answer", receive())));
      send(relay, 2);
      return wait(engine.result(id));
    });
    expect(await result).toBe(3);
  });
});
