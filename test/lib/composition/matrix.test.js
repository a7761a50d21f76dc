"use cps";
// The table of docs/composition.md: each feature, on each kind of stack, suspended in its midst as that stack allows.
import { dynamic, effect, handle, invokeRestart, iterate, on, raise, restartCase, wait, withHandler } from "segno";
import { amb, astar, between, ensure, findAll, findFirst, satisfyAll } from "segno/amb";
import { chooseRow, knowledgeBase } from "segno/datalog";
import { flow, step, waitFor } from "segno/flow";
import { differ, either, lvars, member, resolve, table } from "segno/logic";
import { chooseMatch, find, match, pattern } from "segno/match";
import { call, callAsync, startAsync } from "segno/otp";
import { answer, component, inform, replay } from "segno/web";
import { describe, expect, test } from "vitest";
import { eventually, setUp, squares, useWorld, webFlow } from "./support.js";

useWorld();

const unit = dynamic("m");
const flip = effect("flip");
const PRICES = knowledgeBase([
  ["bolt", "price", 2],
  ["gear", "price", 30],
]);

/** Each takes the function that suspends, and is followed by its result. */
const FEATURES = [
  [
    "nested searches",
    (pause) =>
      findAll(() => {
        const n = between(4, 6);
        return findFirst(() => {
          const factor = between(2, n);
          pause();
          ensure(n % factor === 0);
          return factor;
        });
      }),
    [2, 5, 2],
  ],
  [
    "astar",
    (pause) => astar({ start: 1, isGoal: (n) => n === 6, neighbors: (n) => (pause(), [n + 2, n * 2]) }).cost,
    2,
  ],
  [
    "satisfy",
    (pause) => {
      const constraints = [[["x", "y"], (x, y) => (pause(), x === y + 1)]];
      return satisfyAll({ variables: { x: [1, 2], y: [1, 2] }, constraints });
    },
    [{ x: 2, y: 1 }],
  ],
  [
    "a left-recursive table, with a constraint",
    (pause) => {
      const next = { a: ["b"], b: ["c"], c: ["a"] };
      const reaches = table((to) => {
        const { via } = lvars();
        either(
          () => (reaches(via), pause(), member(to, next[resolve(via)])),
          () => member(to, next.a),
        );
      });
      const { end } = lvars();
      return findAll(() => (differ(end, "b"), reaches(end), resolve(end))).sort();
    },
    ["a", "c"],
  ],
  [
    "chooseRow",
    (pause) =>
      findAll(() => {
        const { part, price } = lvars();
        chooseRow(PRICES, { find: [part, price], where: [[part, "price", price]] });
        pause();
        return resolve(price);
      }),
    [2, 30],
  ],
  ["match", (pause) => match([1, 2], [pattern("[?a ?b]"), ({ a, b }) => (pause(), a + b)]), 3],
  [
    "a search under a handler that resumes twice, in a binding",
    (pause) => {
      const search = () => [findAll(() => `${amb([1, 2])}${flip()}${(pause(), unit.get())}`).join()];
      const both = on(flip, (resume) => [...resume("+"), ...resume("-")]);
      return unit.run("cm", () => handle(search, both));
    },
    ["1+cm,2+cm", "1+cm,2-cm", "1-cm,2+cm", "1-cm,2-cm"],
  ],
  [
    "a restart out of a search",
    (pause) => {
      const search = () => findAll(() => between(1, 3) === 2 && raise(new RangeError("two")));
      const giveUp = on(RangeError, ({ message }) => (pause(), invokeRestart("giveUp", message)));
      return withHandler(() => restartCase(search, { giveUp: (why) => `gave up at ${why}` }), giveUp);
    },
    "gave up at two",
  ],
];

/** These suspend with a match under way, which no snapshot can hold. */
const IN_MID_MATCH = [
  ["find", (pause) => find([1, 2, 3], pattern`scan(pred(${(n) => (pause(), n > 1)} ?n))`), { n: 2 }],
  [
    "chooseMatch",
    (pause) =>
      findAll(() => {
        const { a, b } = chooseMatch([1, 2, 3], pattern("scan(?a ?b)"));
        pause();
        return a * b;
      }),
    [2, 6],
  ],
];

async function clickThrough(page) {
  // Only the second of two answers to one page goes on from its snapshot.
  while (!page.ended) page = (await replay(page, ["ok"]), await replay(page, ["ok"]));
  return page.answer;
}

let handlers = 0;

const STACKS = {
  async "a server's callback"(feature) {
    const other = await startAsync(squares);
    const handleCall = (_request, _from, state) => ({ reply: feature(() => call(other, 1)), state });
    return callAsync(await startAsync({ init: () => ({ state: null }), handleCall }), "run");
  },
  async "a flow that is restarted at each wait"(feature) {
    const subject = flow("subject", () => feature(() => waitFor("go on")));
    const world = await setUp([subject]);
    const id = await world.engine.start(subject);
    for (;;) {
      await eventually(async () => expect((await world.engine.status(id)).status).not.toBe("running"));
      if ((await world.engine.status(id)).status !== "waiting") return world.engine.result(id);
      await world.restart();
      await world.engine.signal(id, "go on");
    }
  },
  async "a step's function"(feature) {
    const subject = flow("subject", () => step("run", () => feature(() => wait(Promise.resolve()))));
    return (await setUp([subject])).run(subject);
  },
  async "a web flow"(feature) {
    return clickThrough(await replay(webFlow(() => feature(() => inform("Go on")))));
  },
  async "a web handler"(feature) {
    const start = () => answer(feature(() => inform("Go on")));
    return clickThrough(await replay(component({ name: `composition/handler ${++handlers}`, start })));
  },
  async iterate(feature) {
    return [...iterate((emit) => emit(feature(emit)))].at(-1);
  },
};

describe.each(Object.entries(STACKS))("in %s", (stack, run) => {
  test.each(FEATURES)("%s", async (_name, feature, expected) => expect(await run(feature)).toEqual(expected));

  if (/flow|web/.test(stack)) {
    test.each(IN_MID_MATCH)("%s is refused", (_name, feature) =>
      expect(run(feature)).rejects.toThrow("Choose with amb([...search(value, pattern)])"),
    );
  } else
    test.each(IN_MID_MATCH)("%s", async (_name, feature, expected) => expect(await run(feature)).toEqual(expected));
});
