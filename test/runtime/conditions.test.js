"use cps";
import {
  dynamic,
  handlerCase,
  invokeRestart,
  on,
  raise,
  reset,
  restartCase,
  shift,
  unwindProtect,
  withHandler,
} from "segno";
import { expect, test } from "vitest";
import { thrownBy } from "../support/errors.js";

class Trouble extends Error {}
class Worse extends Trouble {}

function native(body) {
  "use native";
  return body();
}

test("with no handler, raise throws the condition itself", () => {
  const trouble = new Trouble();
  expect(thrownBy(() => raise(trouble))).toBe(trouble);
});

test("handlerCase takes the first clause that matches, subclasses and plain throws included", () => {
  const clauses = [
    on(TypeError, () => "type"),
    on(Trouble, () => "trouble"),
    on(Worse, () => "worse"),
    on(String, (text) => text),
  ];
  const bodies = [() => raise(new Worse()), () => null.field, () => raise("text"), () => "fine"];
  expect(bodies.map((body) => handlerCase(body, ...clauses))).toEqual(["trouble", "type", "text", "fine"]);
  expect(thrownBy(() => handlerCase(() => raise(5), ...clauses))).toBe(5);
});

test("handlerCase unwinds first, and withHandler does not", () => {
  const place = dynamic("outside");
  const log = [];
  const body = () =>
    place.run("inside", () =>
      unwindProtect(
        () => 1 + raise(new Trouble()),
        () => log.push("cleanup"),
      ),
    );
  const clause = on(Trouble, () => (log.push(place.get()), 10));
  expect([handlerCase(body, clause), withHandler(body, clause)]).toEqual([10, 11]);
  expect(log).toEqual(["cleanup", "outside", "inside", "cleanup"]);
});

test("the innermost match wins, whichever kind it is", () => {
  const body = () => `resumed with ${raise(new Trouble())}`;
  expect(
    withHandler(
      () =>
        handlerCase(
          body,
          on(Trouble, () => "case"),
        ),
      on(Trouble, () => "handler"),
    ),
  ).toBe("case");
  expect(
    handlerCase(
      () =>
        withHandler(
          body,
          on(Trouble, () => "handler"),
        ),
      on(Trouble, () => "case"),
    ),
  ).toBe("resumed with handler");
});

test("a clause raises outward, past its own handler", () => {
  const inner = () =>
    withHandler(
      () => raise(new Trouble()),
      on(Trouble, (trouble) => `inner ${raise(trouble)}`),
    );
  expect(
    withHandler(
      inner,
      on(Trouble, () => "outer"),
    ),
  ).toBe("inner outer");
});

test("what a clause raises outward is not taken by a handlerCase between it and the first raise", () => {
  const body = () =>
    handlerCase(
      () => raise(new Trouble()),
      on(TypeError, () => "between"),
    );
  const translating = () =>
    withHandler(
      body,
      on(Trouble, () => raise(new TypeError())),
    );
  expect(
    handlerCase(
      translating,
      on(TypeError, () => "outside"),
    ),
  ).toBe("outside");
});

test("withHandler does not see a plain throw, and does see a raise from native code", () => {
  expect(
    thrownBy(() =>
      withHandler(
        () => null.field,
        on(TypeError, () => 1),
      ),
    ),
  ).toBeInstanceOf(TypeError);
  expect(
    withHandler(
      () => native(() => raise(new Trouble())),
      on(Trouble, () => "seen"),
    ),
  ).toBe("seen");
});

test("a restart unwinds to its restartCase, through finally blocks and native frames", () => {
  const log = [];
  const parse = (text) =>
    restartCase(
      () =>
        unwindProtect(
          () => Number(text) || native(() => raise(new Trouble(text))),
          () => log.push(text),
        ),
      { useValue: (value) => value },
    );
  expect(
    withHandler(
      () => ["1", "two", "3"].map(parse),
      on(Trouble, ({ message }) => invokeRestart("useValue", -message.length)),
    ),
  ).toEqual([1, -3, 3]);
  expect(log).toEqual(["1", "two", "3"]);
});

test("a missing restart is an error that lists those on offer", () => {
  const error = thrownBy(() => restartCase(() => invokeRestart("toString"), { skip: () => 0 }));
  expect(error).toMatchObject({ code: "SEGNO_NO_RESTART", message: expect.stringContaining('"skip"') });
});

test("clauses and restarts may suspend, and be resumed twice", () => {
  const both = () => shift((k) => [...k(1), ...k(2)]);
  const body = () => restartCase(() => raise(new Trouble()), { use: (n) => 10 * n + both() });
  expect(
    reset(() => [
      withHandler(
        body,
        on(Trouble, () => invokeRestart("use", both())),
      ),
    ]),
  ).toEqual([11, 12, 21, 22]);
});

test("a resumed continuation finds the handlers of the place that resumed it", () => {
  const k = withHandler(
    () => reset(() => (shift((k) => k), raise(new Trouble()))),
    on(Trouble, () => "old"),
  );
  expect(
    withHandler(
      () => k(),
      on(Trouble, () => "new"),
    ),
  ).toBe("new");
});
