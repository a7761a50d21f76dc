import { boundFn, cps, forbid, override, reset, shift, strict, trampolineDepth, withoutNesting } from "segno";
import { expect, test } from "vitest";
import { thrownBy } from "../support/errors.js";

const makeTwice = () => (visit) => [visit(1), visit(2)];

test("override applies to compiled callers of that one function, by any name, until it is undone", () => {
  const [twice, sibling] = [makeTwice(), makeTwice()];
  const undo = override(
    twice,
    cps((visit) => ["compiled", visit(3)]),
  );
  const use = cps((holder) => reset(() => holder.fn((n) => shift((k) => k(n)))));
  expect(use({ fn: twice })).toEqual(["compiled", 3]);
  expect(twice((n) => n)).toEqual([1, 2]);
  expect(thrownBy(() => use({ fn: sibling })).code).toBe("SEGNO_NATIVE_FRAME");
  undo();
  expect(thrownBy(() => use({ fn: twice })).code).toBe("SEGNO_NATIVE_FRAME");
});

test("override and forbid apply to a function declared in the caller's own module", () => {
  function local() {
    return "native";
  }
  const use = cps(() => [local(), local.call(null), ...[0].map(local)]);
  const undo = override(
    local,
    cps(() => "compiled"),
  );
  expect(use()).toEqual(["compiled", "compiled", "compiled"]);
  undo();
});

test("forbid stops compiled callers only", () => {
  const undo = forbid(Math.random, "Pass a seed.");
  try {
    expect(thrownBy(cps(() => Math.random()))).toMatchObject({
      code: "SEGNO_FORBIDDEN",
      message: expect.stringMatching(/random.*Pass a seed/),
    });
    expect(Math.random()).toBeLessThan(1);
  } finally {
    undo();
  }
});

test("strict refuses native callees, and travels with boundFn", () => {
  const twice = makeTwice();
  const calls = cps(() => twice((n) => n));
  expect(strict(cps(() => [1, 2].map((n) => reset(() => n + 1))))).toEqual([2, 3]);
  expect(thrownBy(() => strict(calls)).code).toBe("SEGNO_STRICT");
  expect(thrownBy(strict(cps(() => boundFn(calls)))).code).toBe("SEGNO_STRICT");
  expect(calls()).toEqual([1, 2]);
});

test("trampolineDepth counts calls from normal code, and withoutNesting forbids more", () => {
  const twice = makeTwice();
  const nested = cps(() => [trampolineDepth(), ...twice(() => trampolineDepth())]);
  expect([trampolineDepth(), ...nested()]).toEqual([0, 1, 2, 2]);
  expect(thrownBy(() => withoutNesting(nested)).code).toBe("SEGNO_NESTED");
  expect(withoutNesting(cps(() => [1].map((n) => n + trampolineDepth())))).toEqual([2]);
});
