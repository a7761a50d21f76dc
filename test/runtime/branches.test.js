"use cps";
// What a closure sees once its branch has been left.
import { dynamic, effect, handle, letCC, on, reset, shift } from "segno";
import { amb, ensure, findAll } from "segno/amb";
import { deserialize, serialize } from "segno/snapshot";
import { expect, test } from "vitest";

const called = (closures) => closures.map((closure) => closure());
const capture = (value) => letCC((k) => k(value));

test.each([
  [
    "a const that its own initialiser names",
    () => {
      const seat = amb([1, 2, 3]);
      const booking = { seat, label: () => booking.seat };
      return booking.label;
    },
  ],
  [
    "one with the choice in its initialiser",
    () => {
      const booking = { seat: amb([1, 2, 3]), label: () => booking.seat };
      return booking.label;
    },
  ],
  [
    "one with another capture in its initialiser",
    () => {
      const seat = amb([1, 2, 3]);
      const booking = { label: () => booking.seat, seat: capture(seat) };
      return booking.label;
    },
  ],
  [
    "one that a closure from before the choice has too",
    () => {
      const early = () => booking.seat;
      const seat = amb([1, 2, 3]);
      const booking = { seat, label: () => booking.seat };
      ensure(early() === seat);
      return booking.label;
    },
  ],
  [
    "one that such a closure passes on",
    () => {
      const labeller = () => () => seat;
      const seat = amb([1, 2, 3]);
      return labeller();
    },
  ],
  [
    "a var",
    () => {
      const seat = amb([1, 2, 3]);
      var booking = { seat, label: () => booking.seat };
      return booking.label;
    },
  ],
  [
    "a pattern",
    () => {
      const { label = () => seat, seat } = { seat: amb([1, 2, 3]) };
      return label;
    },
  ],
  [
    "functions that call each other",
    () => {
      const seat = amb([1, 2, 3]);
      function even(n = 3) {
        return n === 0 ? -seat : odd(n - 1);
      }
      function odd(n) {
        return n === 0 ? seat : even(n - 1);
      }
      return even;
    },
  ],
  [
    "a class that names a later one",
    () => {
      const seat = amb([1, 2, 3]);
      class Row {
        static label() {
          return Seat.number;
        }
      }
      class Seat {
        static number = seat;
      }
      return Row.label;
    },
  ],
  [
    "a declaration in a switch",
    () => {
      switch (capture("chosen")) {
        case "none":
          return null;
        default:
          const seat = amb([1, 2, 3]);
          return () => seat;
      }
    },
  ],
  [
    "a parameter that no closure had before the choice",
    (seat = 0) => {
      const chosen = amb([1, 2, 3]);
      const label = () => seat;
      seat += chosen;
      return label;
    },
  ],
])("each branch has its own variable: %s", (_name, body) => {
  const failingLast = () => {
    const label = body();
    ensure(label() < 3);
    return label;
  };
  expect(called(findAll(body))).toEqual([1, 2, 3]);
  expect(called(findAll(failingLast))).toEqual([1, 2]);
  expect(called(findAll(body, { strategy: "breadth" }))).toEqual([1, 2, 3]);
});

test("a variable that a closure had before the choice is one variable, which rewinds", () => {
  const answers = findAll(() => {
    let total = 10;
    const read = () => total;
    total += amb([1, 2]);
    return [total, read];
  });
  expect(answers.map(([total, read]) => [total, read()])).toEqual([
    [11, 12],
    [12, 12],
  ]);
});

test("a branch that is left and entered again finds its variables as they were there", () => {
  const k = reset(() => {
    let total = shift((first) => first);
    const read = () => total;
    total += shift((second) => second);
    return read;
  });
  const [ten, twenty] = [k(10), k(20)];
  const readTen = ten(1);
  const readTwenty = twenty(2);
  expect([readTen(), readTwenty()]).toEqual([11, 22]);
  expect([ten(3)(), readTwenty()]).toEqual([13, 22]);
});

test("a snapshot keeps the branches' variables apart", () => {
  const paused = reset(() =>
    findAll(() => {
      const early = () => booking.seat;
      const seat = amb([1, 2, 3]);
      const booking = { label: () => booking.seat, seat: seat * shift((k) => k) };
      ensure(early() > 0);
      return booking.label;
    }),
  );
  let result = paused;
  while (typeof result === "function") result = deserialize(serialize(result))(10);
  expect(called(result)).toEqual([10, 20, 30]);
});

test("a variable that holds a proxy runs none of its traps", () => {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  const read = () => held;
  capture();
  const held = proxy;
  expect(read() === proxy).toBe(true);
});

const spent = dynamic(0);
const flip = effect("flip");

test("set rewinds on a binding made under the delimiter, and not on one made outside it", () => {
  const spend = (price) => (spent.set(spent.get() + price), spent.get());
  expect(findAll(() => spent.run(0, () => spend(amb([1, 2, 3]))))).toEqual([1, 2, 3]);
  expect(spent.run(0, () => findAll(() => spend(amb([1, 2, 3]))))).toEqual([1, 3, 6]);
  const both = on(flip, (resume) => [...resume(1), ...resume(2)]);
  expect(handle(() => spent.run(10, () => [spend(flip())]), both)).toEqual([11, 12]);
});
