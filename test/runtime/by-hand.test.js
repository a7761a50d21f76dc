import { call, cps, currentEnv, dynamic, fromCps, handlerCase, on, reset, shift, thunk, trampoline } from "segno";
import { expect, test } from "vitest";

const sum = fromCps((k, env, n) =>
  n === 0 ? k(0) : thunk(() => call(sum, (rest) => thunk(() => k(n + rest)), env, n - 1)),
);

test("trampoline forces thunks in constant space", () => {
  const down = (n) => (n === 0 ? "done" : thunk(() => down(n - 1)));
  expect(trampoline(down, 200_000)).toBe("done");
});

test("a function from fromCps recurses deeply, and suits both kinds of caller", () => {
  expect(sum(100_000)).toBe(5_000_050_000);
  expect(cps(() => 1 + sum(3))()).toBe(7);
  expect(trampoline(sum, 3)).toBe(6);
});

test("call runs any function under the given bindings", () => {
  const user = dynamic("nobody");
  const env = user.run("saved", currentEnv);
  const greet = (greeting) => `${greeting} ${user.get()}`;
  expect(trampoline(() => call(greet, (text) => `${text}!`, env, "hello"))).toBe("hello saved!");
  expect(
    user.run(
      "caller",
      fromCps((k, own) => call(greet, k, own, "hello")),
    ),
  ).toBe("hello caller");
});

test("ignoring k suspends, and k goes on later, any number of times", () => {
  let saved;
  const pause = fromCps((k) => ((saved = k), "suspended"));
  expect(cps(() => 10 * pause())()).toBe("suspended");
  expect([saved(1), trampoline(saved, 2)]).toEqual([10, 20]);
});

test("errors and captures pass through hand-written code", () => {
  const through = fromCps((k, env, body) => call(body, k, env));
  expect(
    cps(() =>
      handlerCase(
        () => through(() => null.field),
        on(TypeError, () => "handled"),
      ),
    )(),
  ).toBe("handled");
  expect(cps(() => reset(() => 1 + through(() => shift((k) => [k(1), k(2)]))))()).toEqual([2, 3]);
});
