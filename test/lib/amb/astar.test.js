import fc from "fast-check";
import { runAsync, wait } from "segno";
import { astar, StepLimitError } from "segno/amb";
import { expect, test } from "vitest";
import { thrownBy } from "./support.js";

const around = ([x, y]) => [
  [x + 1, y],
  [x, y + 1],
  [x - 1, y],
  [x, y - 1],
];

/** The least cost between every two of `size` nodes, by Floyd and Warshall. */
function distances(size, weights) {
  const least = weights.map((row, from) => row.map((weight, to) => (from === to ? 0 : (weight ?? Infinity))));
  for (let via = 0; via < size; via++) {
    for (const row of least) for (let to = 0; to < size; to++) row[to] = Math.min(row[to], row[via] + least[via][to]);
  }
  return least;
}

test("is optimal on directed graphs, with any estimate that is not too high", () => {
  const seven = (item) => fc.array(item, { minLength: 7, maxLength: 7 });
  const property = fc.property(seven(seven(fc.option(fc.nat(9), { freq: 2 }))), seven(fc.nat(4)), (weights, shares) => {
    const least = distances(7, weights);
    const found = astar({
      start: 0,
      isGoal: (node) => node === 6,
      neighbors: (from) => [...weights.keys()].filter((to) => weights[from][to] !== null),
      cost: (from, to) => weights[from][to],
      estimate: (node) => (Math.min(least[node][6], 99) * shares[node]) / 4,
    });
    if (least[0][6] === Infinity) return void expect(found).toBeUndefined();
    const { path, cost } = found;
    expect([path[0], path.at(-1), cost]).toEqual([0, 6, least[0][6]]);
    expect(path.slice(1).reduce((sum, to, i) => sum + weights[path[i]][to], 0)).toBe(cost);
  });
  fc.assert(property, { seed: 4, numRuns: 300 });
});

test("stops at the goal of an endless grid, and with an exact estimate expands only the path", () => {
  let expanded = 0;
  const { path, cost } = astar({
    start: [0, 0],
    isGoal: ([x, y]) => x === 30 && y === -20,
    neighbors: (node) => (expanded++, around(node)),
    estimate: ([x, y]) => Math.abs(x - 30) + Math.abs(y + 20),
  });
  expect([path.length, cost, expanded]).toEqual([51, 50, 50]);
});

test("a start that is a goal is a path of no cost", () => {
  expect(astar({ start: "a", isGoal: () => true, neighbors: () => [] })).toEqual({ path: ["a"], cost: 0 });
});

test("coordinates are the same node by their contents, and other nodes by identity or by key", () => {
  const ring = (start, next, key) =>
    astar({ start, isGoal: () => false, neighbors: (node) => [next(node)], key }, { maxSteps: 20 });
  expect(ring([0], ([n]) => [(n + 1) % 3])).toBeUndefined();
  expect(ring([[0], [1]], ([a, b]) => [b, a])).toBeUndefined();
  expect(ring({ x: 0, y: 1 }, ({ x, y }) => ({ y: x, x: y }))).toBeUndefined();
  expect(ring(new Date(0), () => new Date(0), Number)).toBeUndefined();
  expect(thrownBy(() => ring(new Date(0), () => new Date(0)))).toBeInstanceOf(StepLimitError);
  const lookalikes = [[1], "[1]", ["1"], [1n], { 0: 1 }, [["0", 1]]];
  const next = (node) => [lookalikes[lookalikes.indexOf(node) + 1]];
  expect(astar({ start: lookalikes[0], isGoal: (node) => node === lookalikes[5], neighbors: next }).cost).toBe(5);
});

test("an edge of infinite cost is closed", () => {
  expect(astar({ start: 0, isGoal: (n) => n === 1, neighbors: () => [1], cost: () => Infinity })).toBeUndefined();
});

test("its callbacks may wait", async () => {
  const found = await runAsync(() => {
    "use cps";
    return astar({ start: 1, isGoal: (n) => n === 10, neighbors: (n) => wait(Promise.resolve([n + 1, n * 2])) });
  });
  expect(found).toEqual({ path: [1, 2, 4, 5, 10], cost: 4 });
});

test("bad input", () => {
  const line = { start: 0, isGoal: (n) => n === 3, neighbors: (n) => [n + 1] };
  const codeOf = (changes) => thrownBy(() => astar({ ...line, ...changes })).code;
  expect([{ cost: () => -1 }, { estimate: () => -1 }].map(codeOf)).toEqual(Array(2).fill("SEGNO_NEGATIVE_COST"));
  const wrong = [{ cost: () => undefined }, { isGoal: 3 }, { neighbors: () => 1 }, { key: "id" }];
  expect(wrong.map(codeOf)).toEqual(Array(4).fill("SEGNO_BAD_ARGUMENT"));
  expect(thrownBy(() => astar()).code).toBe("SEGNO_BAD_ARGUMENT");
});
