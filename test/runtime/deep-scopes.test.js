"use cps";
// A search that passes many scopes leaves shortcuts. These are the ways in which one could go out of date.
import { Coroutine, currentEnv, dynamic, effect, handle, on, raise, reset, shift, withEnv, withHandler } from "segno";
import { expect, test } from "vitest";

const [name, other] = [dynamic("none"), dynamic(0)];
const [ask, noise] = [effect("ask"), effect("noise")];

function deep(body, depth = 20) {
  if (depth === 0) return body();
  const inner = () => [deep(body, depth - 1)][0];
  return depth % 2 === 0
    ? other.run(depth, inner)
    : handle(
        inner,
        on(noise, (resume) => resume()),
      );
}

const answering = (value, body) =>
  handle(
    body,
    on(ask, (resume) => resume(value)),
  );
const both = () => `${name.get()} ${ask()}`;
const within = (value, body) => name.run(value, () => answering(value, body));

test("an inner binding or handler wins over a remembered outer one, and only while it lasts", () => {
  const seen = within("outer", () => deep(() => [both(), within("inner", () => deep(both)), both(), deep(both)]));
  expect(seen).toEqual(["outer outer", "inner inner", "outer outer", "outer outer"]);
});

test("a continuation finds those of the place where it is resumed", () => {
  const k = within("first", () => reset(() => deep(() => [both(), shift((resume) => resume), both()])));
  expect(within("second", () => k(0))).toEqual(["first first", 0, "second second"]);
});

test("a coroutine finds the bindings of whoever runs it now", () => {
  const coroutine = new Coroutine(() => deep(() => [name.get(), Coroutine.suspend(coroutine, 0), name.get()]));
  name.run("first", () => coroutine.resume());
  expect(name.run("second", () => coroutine.resume(0))).toEqual(["first", 0, "second"]);
});

test("a set, an environment and a handler that declines are all seen", () => {
  const env = name.run("captured", currentEnv);
  const seen = name.run("a", () =>
    deep(() => [name.get(), name.set("b"), name.get(), withEnv(env, () => deep(() => name.get()))]),
  );
  expect(seen).toEqual(["a", undefined, "b", "captured"]);
  const raising = () => deep(() => [raise(new RangeError()), raise(new TypeError()), raise(new RangeError())]);
  const inner = () =>
    deep(() =>
      withHandler(
        raising,
        on(RangeError, () => "range"),
      ),
    );
  expect(
    withHandler(
      inner,
      on(TypeError, () => "type"),
    ),
  ).toEqual(["range", "type", "range"]);
});

test("more variables than a scope keeps shortcuts for are each found", () => {
  const variables = Array.from({ length: 30 }, () => dynamic(-1));
  const read = () => deep(() => [...variables, ...variables].map((one) => one.get()));
  const bind = (i) => (i === variables.length ? read() : variables[i].run(i, () => bind(i + 1)));
  expect(bind(0)).toEqual([...variables.keys(), ...variables.keys()]);
});
