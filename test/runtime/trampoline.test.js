import { configure, cps, dynamic, isCps, letCC, reset, shift, trampolineDepth, wait } from "segno";
import { define } from "segno/internal";
import { afterEach, describe, expect, test } from "vitest";
import { thrownBy } from "../support/errors.js";

const settings = configure({});
afterEach(() => void configure(settings));

function sum(n) {
  "use cps";
  return n === 0 ? 0 : n + sum(n - 1);
}

describe("depth", () => {
  test("recursion goes a million deep", () => {
    expect(sum(1_000_000)).toBe(500_000_500_000);
  });

  test("so does recursion through methods, callbacks and call", () => {
    "use cps";
    const counter = { down: (n) => (n === 0 ? 0 : 1 + [n - 1].map((m) => counter.down.call(null, m))[0]) };
    expect(counter.down(100_000)).toBe(100_000);
  });

  test("so does recursion through bind, and with long lists of arguments", () => {
    "use cps";
    const many = Array.from({ length: 1000 });
    const bound = (n) => (n === 0 ? 0 : 1 + bound.bind(null, n - 1)());
    const spread = (n) => (n === 0 ? 0 : 1 + spread(n - 1, ...many));
    const applied = (n) => (n === 0 ? 0 : 1 + applied.apply(null, [n - 1, ...many]));
    expect([bound(30_000), spread(5000), applied(5000)]).toEqual([30_000, 5000, 5000]);
  });

  test("a continuation captured a million deep resumes twice", () => {
    const deep = (n) => {
      "use cps";
      return n === 0 ? shift((k) => [k(1), k(2)]) : 1 + deep(n - 1);
    };
    expect(reset(cps(() => deep(1_000_000)))).toEqual([1_000_001, 1_000_002]);
  });

  test("runaway recursion is a RangeError that compiled code can catch, after at least 2 million frames", () => {
    "use cps";
    let depth = 0;
    const runaway = () => (depth++, 1 + runaway());
    let caught;
    try {
      runaway();
    } catch (error) {
      caught = error;
    }
    expect(caught).toBeInstanceOf(RangeError);
    expect(caught.message).toMatch(/maxDepth/);
    expect(depth).toBeGreaterThan(2_000_000);
  });

  test("tail calls hold no frames, inside a rebinding or a letCC too", () => {
    configure({ maxDepth: 100 });
    const level = dynamic(0);
    const loops = cps(() => {
      const even = (n) => n === 0 || odd(n - 1);
      const odd = (n) => (n === 0 ? false : even(n - 1));
      const rebind = (n) => (n === 0 ? level.get() : level.run(n, () => rebind(n - 1)));
      const capture = (n) => (n === 0 ? "done" : letCC(() => capture(n - 1)));
      return [even(50_001), rebind(50_000), capture(50_000)];
    });
    expect(loops()).toEqual([false, 1, "done"]);
    expect(thrownBy(() => sum(1000)).code).toBe("SEGNO_MAX_DEPTH");
  });

  test.each([[{ stackBudget: -1 }], [{ maxDepth: 0 }], [{ budget: 1 }], [{ stackBudget: "9" }], [null]])(
    "configure refuses %j",
    (bad) => {
      expect(thrownBy(() => configure(bad)).code).toBe("SEGNO_BAD_ARGUMENT");
      expect(configure({})).toEqual(settings);
    },
  );
});

test("a marked function keeps its name, length and this", () => {
  const object = {
    method(a, b, c = 1) {
      "use cps";
      return [this, sum(a + b + c)];
    },
  };
  expect([object.method.name, object.method.length, ...object.method(1, 1)]).toEqual(["method", 2, object, 6]);
  expect([object.method, cps(() => 1), () => 1, {}].map(isCps)).toEqual([true, true, false, false]);
});

describe("misuse", () => {
  const uncompiled = new Function("letCC", 'return function forgotten() { "use cps"; return letCC((k) => k(1)); }')(
    letCC,
  );
  function unmarked() {
    return shift((k) => k(1));
  }
  function eachOf(items, visit) {
    for (const item of items) visit(item);
  }

  test.each([
    ["a forgotten plugin", uncompiled, "SEGNO_NOT_COMPILED", /letCC.*segno\/register.*segno\/babel/],
    ["a forgotten mark", () => reset(cps(() => unmarked())), "SEGNO_NOT_COMPILED", /shift.*unmarked.*"use cps"/],
    ["wait with no runAsync", cps(() => wait(1)), "SEGNO_NO_RUN_ASYNC", /runAsync\(fn\)/],
    ["shift with no reset", cps(() => shift((k) => k())), "SEGNO_NO_RESET", /inside reset/],
    [
      "a capture through a native frame",
      () => reset(cps(() => eachOf([1], () => shift((k) => k())))),
      "SEGNO_NATIVE_FRAME",
      /shift.*eachOf.*"use cps"/,
    ],
    ["a body that is no function", () => reset(5), "SEGNO_BAD_ARGUMENT", /reset expects a function, but got 5/],
    [
      "output of another format",
      () => define(-1, "old.js", [], "", 0),
      "SEGNO_FORMAT_MISMATCH",
      /old.js.*Compile it again/,
    ],
  ])("%s says what to do, and leaves the runtime clean", (_name, body, code, message) => {
    const user = dynamic("nobody");
    expect(thrownBy(() => user.run("somebody", body))).toMatchObject({ code, message: expect.stringMatching(message) });
    expect([trampolineDepth(), user.get(), reset(cps(() => sum(10) + shift((k) => k(k(0)))))]).toEqual([
      0,
      "nobody",
      110,
    ]);
  });

  test("a native stack overflow between nested calls leaves the runtime clean", () => {
    const native = () => compiled();
    const compiled = cps(() => 1 + native());
    expect(thrownBy(compiled)).toBeInstanceOf(RangeError);
    expect([trampolineDepth(), sum(10_000)]).toEqual([0, 50_005_000]);
  });
});

test("deep recursion through a call that nothing announces, such as a getter's, leaves room for more of it", () => {
  "use cps";
  function down(n, holder) {
    return n === 0 ? holder.value : down(n - 1, holder) + 0;
  }
  const around = (inner) => ({
    get value() {
      return down(4000, inner);
    },
  });
  let holder = { value: 1 };
  for (let i = 0; i < 20; i++) holder = around(holder);
  expect(down(4000, holder)).toBe(1);
});
