import { findAll, findFirst } from "segno/amb";
import { append, cons, isLVar, lvars, member, permutation, resolve } from "segno/logic";
import { describe, expect, test } from "vitest";
import { STRATEGIES } from "../amb/support.js";

const { x, y, z } = lvars();

describe.each(STRATEGIES)("under %s", (strategy) => {
  const ask = (relation, args, shown, limit) => {
    "use cps";
    return findAll(() => (relation(...args), resolve(shown)), { strategy, limit });
  };

  test("member", () => {
    expect(ask(member, [x, cons(1, [2, 3])], x)).toEqual([1, 2, 3]);
    expect(
      ask(
        member,
        [
          ["b", x],
          [
            ["a", 1],
            ["b", 2],
          ],
        ],
        x,
      ),
    ).toEqual([2]);
    expect([[], 5].flatMap((list) => ask(member, [x, list], x))).toEqual([]);
    const [first, second] = ask(member, [1, x], x, 2);
    expect([first.head, isLVar(second.head), second.tail.head]).toEqual([1, true, 1]);
  });

  test("append joins, splits and subtracts", () => {
    expect(ask(append, [[1, 2], [3], x], x)).toEqual([[1, 2, 3]]);
    expect(ask(append, [x, y, [1, 2]], [x, y])).toEqual([
      [[], [1, 2]],
      [[1], [2]],
      [[1, 2], []],
    ]);
    expect(ask(append, [x, [z], [1, 2, 3]], [x, z])).toEqual([[[1, 2], 3]]);
    expect(ask(append, [[1], y, [2, 3]], y)).toEqual([]);
    expect(ask(append, [x, x, [1, 2, 1, 2]], x)).toEqual([[1, 2]]);
    expect(ask(append, [x, x, cons(1, [2, 1, 2])], x)).toEqual([[1, 2]]);
    expect(ask(append, [x, ["end"], y], y, 3).map((list) => list.length)).toEqual([1, 2, 3]);
  });

  test("permutation ends in both directions", () => {
    const all = ["123", "132", "213", "231", "312", "321"];
    expect(ask(permutation, [[1, 2, 3], x], x).map((list) => list.join(""))).toEqual(all);
    expect(
      ask(permutation, [x, [1, 2, 3]], x)
        .map((list) => list.join(""))
        .sort(),
    ).toEqual(all);
    expect(ask(permutation, [cons(2, x), [1, 2]], x)).toEqual([[1]]);
    expect(ask(permutation, [[1, 2], [1]], 0)).toEqual([]);
    expect(ask(permutation, [[], x], x)).toEqual([[]]);
  });
});

test("long lists", () => {
  "use cps";
  const items = Array.from({ length: 100_000 }, (_, i) => i);
  expect(findFirst(() => (append(items, ["end"], x), member("end", x), resolve(x).length))).toBe(100_001);
});
