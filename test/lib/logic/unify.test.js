import { inspect } from "node:util";
import fc from "fast-check";
import { effect, handle, on, runAsync, strict, wait } from "segno";
import { amb, between, cost, findAll, findFirst, not, once, solutions } from "segno/amb";
import { cons, constrain, differ, either, isLVar, lvar, lvars, resolve, unify } from "segno/logic";
import { describe, expect, test } from "vitest";
import { sorted, STRATEGIES, thrownBy } from "../amb/support.js";

class Point {
  constructor(x, y) {
    this.x = x;
    this.y = y;
  }
}

/** What `shown` is once `a` and `b` are unified, or "no". */
function after(a, b, shown = a, options) {
  "use cps";
  const answers = findAll(() => (unify(a, b, options), resolve(shown)));
  return answers.length === 0 ? "no" : answers[0];
}

const { x, y, z } = lvars();

describe("unify", () => {
  test.each([
    [
      "primitives",
      [1, "a", null, undefined, 2n, NaN, 0],
      [1, "a", null, undefined, 2n, NaN, -0],
      [1, "a", null, undefined, 2n, NaN, 0],
    ],
    ["variables on both sides", [x, 2], [1, y], [1, 2]],
    ["a chain of variables", [x, y, z], [y, z, undefined], [undefined, undefined, undefined]],
    ["cons and an array", cons(x, cons(y, z)), [1, 2, 3, 4], [1, 2, 3, 4]],
    ["cons and a last item", cons(x, []), [1], [1]],
    [
      "two tails of arrays",
      [cons(0, x), cons(1, x)],
      [
        [0, y, 3],
        [1, 2, z],
      ],
      [
        [0, 2, 3],
        [1, 2, 3],
      ],
    ],
    ["objects in any order", { a: x, b: [y] }, { b: [2], a: 1 }, { a: 1, b: [2] }],
    ["an object with no prototype", { a: x }, Object.assign(Object.create(null), { a: 1 }), { a: 1 }],
    ["instances", new Point(x, 2), new Point(1, y), new Point(1, 2)],
    [
      "dates, sets and maps",
      [new Date(5), new Set([[1], 2]), new Map([[1, { a: 1 }]])],
      [new Date(5), new Set([2, [1]]), new Map([[1, { a: 1 }]])],
      [new Date(5), new Set([[1], 2]), new Map([[1, { a: 1 }]])],
    ],
  ])("%s", (_name, a, b, expected) => {
    expect(after(a, b)).toStrictEqual(expected);
  });

  test.each([
    [1, "1"],
    [null, undefined],
    [
      [x, x],
      [1, 2],
    ],
    [[x], [1, 2]],
    [cons(x, y), []],
    [cons(1, cons(2, [])), [1]],
    [[], {}],
    [{ a: x }, { a: 1, b: 2 }],
    [{ a: undefined }, { b: undefined }],
    [new Point(1, 2), { x: 1, y: 2 }],
    [cons(1, []), { head: 1, tail: [] }],
    [new Date(1), new Date(2)],
    [new Set([1]), new Set([2])],
    [new Map([[1, 1]]), new Map([[1, 2]])],
    [/a/, /b/],
    [Uint8Array.of(1), Uint8Array.of(2)],
    [new Error("a"), new Error("a")],
    [Promise.resolve(), Promise.resolve()],
    [() => 1, () => 1],
  ])("%o is not %o", (a, b) => {
    expect([after(a, b), after(b, a)]).toEqual(["no", "no"]);
  });

  test("the occurs check is an option", () => {
    const checked = { occursCheck: true };
    expect([after(x, [x], 1), after(x, [x], 1, checked), after([x, y], [{ y }, cons(1, x)], 1, checked)]).toEqual([
      1,
      "no",
      "no",
    ]);
    expect(after([x, x], [x, [y]], 1, checked)).toBe(1);
  });

  test("cyclic terms unify, differ and resolve", () => {
    "use cps";
    const array = after(x, [1, x]);
    expect(array[1]).toBe(array);
    const ring = after(x, cons(1, cons(2, x)), cons(0, x));
    expect([ring.head, ring.tail.head, ring.tail.tail.head]).toEqual([0, 1, 2]);
    expect(ring.tail.tail.tail).toBe(ring.tail);
    expect(after([x, y, x], [cons(1, x), cons(1, cons(1, y)), y], "yes")).toBe("yes");
    expect(after([x, y, x], [cons(1, x), cons(1, cons(2, y)), y])).toBe("no");
    expect(findAll(() => (unify([x, y], [[x], [[y]]]), differ(x, y)))).toEqual([]);
    expect(findAll(() => (unify(x, { x }), constrain([x], (value) => value.x === value), "yes"))).toEqual(["yes"]);
    const [a, b] = [{}, {}].map((node) => Object.assign(node, { node, all: new Set([node]) }));
    expect(after([a, x], [b, a], x, { occursCheck: true })).toBe(a);
  });

  test("a term that doubles sixty times takes no time to speak of", () => {
    const doubled = (leaf) => Array.from({ length: 60 }).reduce((term) => [term, term], leaf);
    const value = after([doubled(x), y], [doubled(1), doubled(z)], doubled(x), { occursCheck: true });
    expect(value[0]).toBe(value[1]);
  });

  test("a million items, and a hundred thousand levels", () => {
    const items = Array.from({ length: 1_000_000 }, (_, i) => i);
    const list = after(
      items.reduceRight((tail) => cons(lvar(), tail), []),
      items,
    );
    expect([list.length, list.every((item, i) => item === i)]).toEqual([1_000_000, true]);
    const nested = (leaf) => items.slice(0, 100_000).reduce((inner) => ({ inner }), leaf);
    let depth = 0;
    let value = after(nested(x), nested("leaf"));
    for (; value !== "leaf"; value = value.inner) depth++;
    expect(depth).toBe(100_000);
  });
});

describe("resolve", () => {
  test("leaves unbound variables, open lists, and objects without variables as they are", () => {
    const point = new Point(1, [2]);
    const [open, same] = after([x, z], [1, point], [cons(x, cons(2, y)), z]);
    expect([open.head, open.tail.head, isLVar(open.tail.tail)]).toEqual([1, 2, true]);
    expect(same).toBe(point);
    expect(resolve(cons(1, [x]))).toEqual([1, x]);
  });

  test("copies a frozen object, and keeps a key named __proto__ a key", () => {
    const value = after(x, { polluted: true }, Object.freeze({ ["__proto__"]: x }));
    expect([Object.keys(value), value.polluted]).toEqual([["__proto__"], undefined]);
  });
});

test("variables have names, but are not their names", () => {
  const names = lvars();
  expect(names.x).toBe(names.x);
  expect(after([names.x, x], [1, 2])).toEqual([1, 2]);
  expect([String(x), inspect([lvar("n"), lvar()]), JSON.stringify(y)]).toEqual(["?x", "[ ?n, ?_ ]", '"?y"']);
});

test("searches that take turns share variables but not bindings", async () => {
  const body = (values) => () => {
    "use cps";
    unify(x, amb(values));
    between(1, 2);
    return resolve(x);
  };
  const [a, b] = [solutions(body("ab")), solutions(body("cd"))];
  expect([a, b, a, b, a, b].map((iterator) => iterator.next().value).join("")).toBe("acacbd");
  const waiting = (value) =>
    runAsync(() => {
      "use cps";
      return findFirst(() => (unify(x, value), wait(null), resolve(x)));
    });
  expect(await Promise.all([waiting(1), waiting(2)])).toEqual([1, 2]);
  expect(resolve(x)).toBe(x);
});

describe.each(STRATEGIES)("under %s", (strategy) => {
  test("a nested search sees the bindings around it, and leaves none", () => {
    "use cps";
    const answers = findAll(
      () => {
        const { a, b } = lvars();
        unify(a, amb([1, 2]));
        const inner = () => (unify(b, [a, amb("xy")]), resolve(b).join(""));
        const lazy = solutions(inner, { strategy });
        const first = lazy.next().value;
        const all = findAll(inner, { strategy });
        unify(b, "outer");
        return [first, lazy.next().value, ...all, resolve(b)].join();
      },
      { strategy },
    );
    expect(answers).toEqual(["1x,1y,1x,1y,outer", "2x,2y,2x,2y,outer"]);
  });

  test("once keeps its bindings, and not keeps none", () => {
    "use cps";
    const body = () => {
      once(() => unify(x, amb([1, 2])));
      not(() => not(() => unify(y, 3)));
      return resolve([x, y]);
    };
    expect(findAll(body, { strategy })).toEqual([[1, y]]);
  });

  test("a handler outside that resumes twice finds the bindings as they were", () => {
    "use cps";
    const pick = effect("pick");
    const body = () => (unify(x, 1), unify(y, pick()), unify(z, amb("ab")), resolve([x, y, z]).join(""));
    const answers = handle(
      () => findAll(body, { strategy }),
      on(pick, (resume) => [...resume(2), ...resume(3)]),
    );
    expect(answers).toEqual(["12a", "12b", "13a", "13b"]);
  });

  test("bindings and constraints agree with brute force", () => {
    // Every variable ends up as 0, 1 or 2, so the oracle can try each assignment on each path.
    const atom = fc.oneof(fc.constantFrom("a", "b", "c"), fc.constantFrom("a", "b", "c"), fc.nat(2));
    const side = fc.tuple(atom, atom);
    const goal = fc.record({
      kind: fc.constantFrom("unify", "differ", "less"),
      left: side,
      right: side,
      wide: fc.boolean(),
      price: fc.nat(3),
    });
    const property = fc.property(
      fc.array(fc.array(goal, { minLength: 1, maxLength: 3 }), { maxLength: 4 }),
      fc.boolean(),
      (choices, isInside) => {
        const outside = lvars();
        const termsOf = ({ left, right, wide }, values) =>
          [left, right].map((atoms) =>
            atoms.slice(wide ? 0 : 1).map((name) => (typeof name === "string" ? values[name] : name)),
          );
        const body = () => {
          "use cps";
          const variables = isInside ? lvars() : outside;
          for (const goals of choices) {
            either(
              ...goals.map((chosen) => () => {
                const [left, right] = termsOf(chosen, variables);
                if (chosen.kind === "less") constrain([left, right], (a, b) => a.join() < b.join());
                else (chosen.kind === "unify" ? unify : differ)(left, right);
                cost(chosen.price);
              }),
            );
          }
          return ["a", "b", "c"].map((name) => (unify(variables[name], between(0, 2)), resolve(variables[name])));
        };
        const holds = (chosen, [a, b, c]) => {
          const [left, right] = termsOf(chosen, { a, b, c }).map(String);
          return chosen.kind === "less" ? left < right : (left === right) === (chosen.kind === "unify");
        };
        const everything = Array.from({ length: 27 }, (_, n) => [n % 3, Math.floor(n / 3) % 3, Math.floor(n / 9)]);
        const expected = choices.reduce(
          (rows, goals) => rows.flatMap((row) => goals.filter((chosen) => holds(chosen, row)).map(() => row)),
          everything,
        );
        expect(sorted(findAll(body, { strategy }))).toEqual(sorted(expected));
      },
    );
    fc.assert(property, { seed: 4, numRuns: 150 });
  });
});

describe("constraints", () => {
  test("differ fails as soon as the terms are the same, also through other variables", () => {
    "use cps";
    expect(findAll(() => differ([x], [x]))).toEqual([]);
    expect(findAll(() => (differ(x, y), unify(x, z), unify(z, y)))).toEqual([]);
    expect(findAll(() => (differ([x, y], [1, 2]), unify(x, 1), unify(y, amb([2, 3])), resolve(y)))).toEqual([3]);
  });

  test("constrain runs once, when its last part is bound", () => {
    "use cps";
    const log = [];
    findAll(() => {
      constrain([x, y], (...values) => log.push(values));
      unify(x, cons(1, z));
      unify(y, null);
      log.push("not yet");
      unify(z, [2]);
    });
    expect(log).toEqual(["not yet", [[1, 2], null]]);
  });

  test("a predicate may choose and bind", () => {
    "use cps";
    const body = () => (constrain([x], (n) => (unify(y, n * amb([2, 3])), true)), unify(x, 5), resolve(y));
    expect(findAll(body)).toEqual([10, 15]);
  });
});

test("either gives what its bodies return, and fails with none", () => {
  "use cps";
  expect(
    findAll(() =>
      either(
        () => 1,
        () => amb([2, 3]),
      ),
    ),
  ).toEqual([1, 2, 3]);
  expect(findAll(() => either())).toEqual([]);
});

test("bad input", () => {
  "use cps";
  for (const call of [() => unify(1, 1), () => differ(1, 2), () => constrain([], Boolean), () => either(Boolean)]) {
    expect(thrownBy(call).code).toBe("SEGNO_NO_SEARCH");
  }
  for (const body of [
    () => lvar(1),
    () => either(1),
    () => constrain(x, Boolean),
    () => constrain([x]),
    () => unify(1, 1, 1),
    () => unify(1, 1, { occurs: true }),
  ]) {
    expect(thrownBy(() => findAll(body)).code).toBe("SEGNO_BAD_ARGUMENT");
  }
});

test("a proxy is the term that it stands for, whatever it gives for other keys", () => {
  "use cps";
  const withDefault = new Proxy({ a: 1 }, { get: (target, key) => target[key] ?? 1 });
  expect(findAll(() => unify(3, withDefault))).toEqual([]);
  const x = lvar();
  expect(findAll(() => (unify({ a: x }, withDefault), resolve(x)))).toEqual([1]);
});

test("a variable can hold a proxy that refuses unknown keys, or claims to have them all", () => {
  "use cps";
  const refusing = new Proxy({}, { get: (_target, key) => JSON.parse(`no ${String(key)}`) });
  const claiming = new Proxy({}, { has: () => true });
  for (const proxy of [refusing, claiming]) {
    const x = lvar();
    expect(findAll(() => (unify(x, proxy), unify(proxy, x), "bound"))).toEqual(["bound"]);
    expect(findAll(() => unify(proxy, 1))).toEqual([]);
  }
});

test("a relation runs inside strict", () => {
  "use cps";
  const head = () => {
    const x = lvar();
    either(() => unify(cons(x, lvar()), [1, 2]));
    return resolve(x);
  };
  expect(findAll(() => strict(head))).toEqual([1]);
});
