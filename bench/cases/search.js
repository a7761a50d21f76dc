import { createRequire } from "node:module";
import { findAll, findFirst } from "segno/amb";

const require = createRequire(import.meta.url);
const searches = () => import("../programs/search.js");
const relations = () => import("../programs/search-logic.js");
const upTo = (count) => Array.from({ length: count }, (_, i) => i + 1);

/** Each Prolog consults the program, and gives a function from a goal to the list that it binds `Answer` to. */
async function tau() {
  const session = require("tau-prolog").create(Infinity);
  const step = (start) => new Promise((success, error) => start({ success, error, fail: error, limit: error }));
  const { PROLOG } = await relations();
  await step((callbacks) => session.consult(PROLOG, callbacks));
  return async (goal) => {
    await step((callbacks) => session.query(`${goal}.`, callbacks));
    return (await step((callbacks) => session.answer(callbacks))).links.Answer.toJavaScript();
  };
}

async function swipl() {
  const { prolog } = await require("swipl-wasm")({ arguments: ["-q"] });
  await prolog.load_string((await relations()).PROLOG, "bench");
  return (goal) => prolog.query(goal).once().Answer;
}

/** Milliseconds for one call of `run`. A fast one is repeated, so that the clock and the compiler have time. */
const perCall = (run, duration) => async () => {
  const start = performance.now();
  let answer;
  let calls = 0;
  do {
    answer = run();
    if (answer instanceof Promise) answer = await answer;
    calls++;
  } while (performance.now() - start < duration);
  return { value: (performance.now() - start) / calls, answer };
};

function againstProlog(name, sizes, goalOf, solve) {
  const duration = (size) => (size === sizes.quick ? 0 : 200);
  const inProlog = (load) => async (size) => {
    const ask = await load();
    return perCall(() => ask(goalOf(size)), duration(size));
  };
  const inSegno = (lists) => async (size) => {
    const program = await relations();
    return perCall(() => solve(program, program[lists], size), duration(size));
  };
  return {
    name,
    ...sizes,
    unit: "ms",
    contenders: {
      "tau-prolog": inProlog(tau),
      "swipl-wasm": inProlog(swipl),
      segno: inSegno("BY_LIBRARY"),
      "segno, clause for clause": inSegno("BY_CLAUSES"),
    },
    targets: [
      { against: "tau-prolog", atMost: 1 / 100 },
      { against: "swipl-wasm" },
      { of: "segno, clause for clause", against: "tau-prolog", atMost: 1 / 100 },
      { of: "segno, clause for clause", against: "swipl-wasm", atMost: 2 },
    ],
  };
}

const running =
  (name, prepare = (size) => size) =>
  async (size) => {
    const program = await searches();
    const input = prepare(size, program);
    return () => program[name](input);
  };

async function ngraph(side) {
  const { weights, goal, estimate, neighbors } = (await searches()).grid(side);
  const graph = (await import("ngraph.graph")).default();
  for (let cell = 0; cell <= goal; cell++) for (const to of neighbors(cell)) graph.addLink(cell, to, weights[to]);
  const finder = require("ngraph.path").aStar(graph, {
    oriented: true,
    distance: (_from, _to, link) => link.data,
    heuristic: (node) => estimate(node.id),
  });
  return () => finder.find(0, goal).reduce((sum, { id }) => sum + (id === 0 ? 0 : weights[id]), 0);
}

/** The heap in the last branch, when anything that the others left would still be there. */
const heapAfter = (share, isLazy) => async (count) => {
  const { failMany } = await searches();
  const measure = () => (globalThis.gc(), { answer: true, value: process.memoryUsage().heapUsed / 2 ** 20 });
  return () => failMany(count * share, isLazy, measure);
};

const flatHeap = (name, size, isLazy) => ({
  name,
  size,
  quick: 200_000,
  unit: "MB",
  cold: true,
  contenders: { "segno, a hundredth as many": heapAfter(0.01, isLazy), segno: heapAfter(1, isLazy) },
  targets: [{ against: "segno, a hundredth as many", atMost: 1.1 }],
});

/** Arto Inkala's puzzle of 2012. */
const HARD = "8..........36......7..9.2...5...7.......457.....1...3...1....68..85...1..9....4..";
const SOLVED = "812753649943682175675491283154237896369845721287169534521974368438526917796318452";

const hardSudoku = (name, plan) => ({
  name,
  size: 1,
  quick: 1,
  ...plan,
  contenders: { segno: running("sudoku", () => HARD) },
  expected: { full: SOLVED, quick: SOLVED },
  targets: [{ atMost: 100 }],
});

const QUEENS = { 8: 92, 10: 724, 11: 2680 };

const queens = (name, entry, size, atMost) => ({
  name,
  size,
  quick: 8,
  processes: 3,
  runs: 3,
  contenders: { "by hand": running(`${entry}ByHand`), segno: running(entry) },
  expected: { full: QUEENS[size], quick: QUEENS[8] },
  targets: [{ against: "by hand", atMost }],
});

export default [
  queens("queens as in the examples", "exampleQueens", 10, 3),
  queens("counting queens, in a linked list", "queens", 11, 5),
  queens("counting queens, in an array", "queensInArray", 11, 5),
  againstProlog(
    "naive reverse",
    { size: 30, quick: 8 },
    (size) => `nrev([${upTo(size)}], Answer)`,
    ({ reverse }, lists, size) => reverse(upTo(size), lists),
  ),
  againstProlog(
    "zebra puzzle",
    { size: "all answers", quick: "first answer" },
    (size) => (size === "all answers" ? "findall(Owner, zebra(Owner), Answer)" : "zebra(Answer)"),
    ({ zebra }, lists, size) => zebra(lists, size === "all answers" ? findAll : findFirst),
  ),
  hardSudoku("hard sudoku", { runs: 7 }),
  hardSudoku("hard sudoku, first run in a process", { cold: true, processes: 5 }),
  {
    name: "A* across a grid",
    size: 500,
    quick: 50,
    contenders: { "ngraph.path": ngraph, segno: running("crossGrid", (side, { grid }) => grid(side)) },
    targets: [{ against: "ngraph.path", atMost: 3 }],
  },
  flatHeap("heap after failed branches", 20_000_000, false),
  flatHeap("heap after failed branches of a generator", 3_000_000, true),
  {
    name: "unifying and resolving a long list",
    size: 1_000_000,
    quick: 20_000,
    runs: 3,
    expected: { full: 500_000_500_000, quick: 200_010_000 },
    contenders: {
      async segno(size) {
        const { copyList } = await relations();
        const items = upTo(size);
        return () => copyList(items).reduce((a, b) => a + b);
      },
    },
  },
];
