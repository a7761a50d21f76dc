"use cps";
import { dynamic, promptTag, reset, rewindable, rollBack, savepoint, shift } from "segno";
import { deserialize, serialize } from "segno/snapshot";
import { expect, test } from "vitest";
import { thrownBy } from "../support/errors.js";

const arrive = (attempt, place) => ({ attempt, place });
const user = dynamic("nobody");
const PAUSE = promptTag("pause");

const natively = (fn) => {
  "use native";
  return fn();
};

/** The ways that lead from a savepoint to its `rollBack`. */
const ways = [
  ["directly", (body) => body()],
  ["out of a binding", (body) => user.run("someone", body)],
  ["through a native frame", natively],
];

test.each(ways)("rolling back %s rewinds what was declared inside the reset", (_name, through) => {
  const outside = rewindable(0);
  const result = reset(() => {
    const inside = rewindable(0);
    let captured = 0;
    const { attempt, place } = savepoint(arrive, 1);
    [attempt].forEach((n) => (captured += n));
    inside.value += attempt;
    outside.value += attempt;
    if (attempt < 3) through(() => rollBack(place, arrive, attempt + 1, place));
    return [inside.value, captured, outside.value, user.get()];
  });
  expect(result).toEqual([3, 3, 6, "nobody"]);
});

test.each(ways)("what arrive throws comes out of savepoint (%s)", (_name, through) => {
  const refuse = (message) => {
    throw new Error(message);
  };
  const caughtAt = reset(() => {
    let place;
    try {
      ({ place } = savepoint(arrive, 1));
    } catch (error) {
      return `savepoint: ${error.message}`;
    }
    try {
      return through(() => rollBack(place, refuse, "no"));
    } catch {
      return "rollBack";
    }
  });
  expect(caughtAt).toBe("savepoint: no");
});

test("arrive runs after the finally blocks on the way, also if one is saved and restored", () => {
  const paused = reset(() => {
    const log = [];
    return reset(() => {
      const { attempt, place } = savepoint(arrive, 1);
      if (attempt > 1) return log;
      try {
        rollBack(place, () => ({ attempt: log.push("arrive") }));
      } finally {
        log.push(shift((k) => k, PAUSE));
      }
    });
  }, PAUSE);
  expect(deserialize(serialize(paused))("finally")).toEqual(["finally", "arrive"]);
});

test("a savepoint works in each resumption of its reset", () => {
  const counting = () => {
    const { attempt, place } = savepoint(arrive, 1);
    const last = attempt === 1 ? shift((k) => [k(2), k(3)], PAUSE) : 0;
    return attempt === 1 ? rollBack(place, arrive, last) : attempt;
  };
  expect(reset(() => reset(counting), PAUSE)).toEqual([2, 3]);
});

test("misuse names the cause", () => {
  const { place } = reset(() => savepoint(arrive, 1));
  expect(thrownBy(() => rollBack(place, arrive)).code).toBe("SEGNO_NO_RESET");
  expect(thrownBy(() => savepoint(arrive, 1)).message).toMatch(/^savepoint has no reset/);
  expect(thrownBy(() => savepoint(arrive, 1, PAUSE, "retry")).message).toMatch(/^retry has no reset/);
  expect(thrownBy(() => reset(() => savepoint("arrive", 1))).code).toBe("SEGNO_BAD_ARGUMENT");
  for (const bad of [undefined, null, {}, arrive])
    expect(thrownBy(() => rollBack(bad, arrive)).message).toMatch(/^rollBack expects a savepoint/);
  const withoutArrive = () => rollBack(savepoint(arrive, 1).place, 5);
  expect(thrownBy(() => reset(withoutArrive)).message).toMatch(/^rollBack expects a function/);
});

test("a library's error for a missing reset names the operator", () => {
  const tag = promptTag("library", { code: "NO_LIBRARY", message: "Call {operator} inside run()." });
  expect(thrownBy(() => shift((k) => k, tag, "pause"))).toMatchObject({
    code: "NO_LIBRARY",
    message: "Call pause inside run().",
  });
});
