"use cps";
import { dynamic, effect, handle, on, promptTag, reset, rewindable, rollBack, savepoint, shift } from "segno";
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

test("the operators work however they are called", () => {
  const operators = { savepoint, rollBack };
  const result = reset(() => {
    const { attempt, place } = operators.savepoint(arrive, 1);
    if (attempt === 1) operators.rollBack(place, arrive, 2, place);
    if (attempt === 2) rollBack?.(place, arrive, 3, place);
    if (attempt === 3) rollBack(...[place, arrive, 4, place]);
    return attempt;
  });
  expect(result).toBe(4);
});

const endings = [
  ["returns", (attempt) => attempt, [[50]]],
  ["throws", (attempt) => JSON.parse(`${attempt}!`), ["SyntaxError"]],
  ["is resumed twice", (attempt) => attempt + shift((k) => [k(1), k(2)], PAUSE), [[[51]], [[52]]]],
  ["overflows the stack budget", (attempt) => countDown(20_000) + attempt, [[20_050]]],
];

const countDown = (n) => (n === 0 ? 0 : 1 + countDown(n - 1));

test.each(endings)(
  "the attempts that were rolled back leave nothing to run when the last %s",
  (_name, end, expected) => {
    const leftOver = [];
    function attempts() {
      const { attempt, place } = savepoint(arrive, 1);
      if (attempt === 50) return end(attempt);
      rollBack(place, arrive, attempt + 1, place);
      leftOver.push(attempt);
    }
    function caller() {
      try {
        return [attempts()];
      } catch (error) {
        return error.name;
      }
    }
    expect(reset(() => [reset(caller)], PAUSE)).toEqual(expected);
    expect(leftOver).toEqual([]);
  },
);

test("a handler can roll back into another, which then resumes its own performer", () => {
  const [begin, check] = [effect("begin"), effect("check")];
  const body = () => {
    const here = begin();
    check(here);
    return here.attempt * 10;
  };
  const retrying = (resume, { attempt, place }) => {
    if (attempt < 3) rollBack(place, arrive, attempt + 1, place);
    return resume();
  };
  const beginning = on(begin, (resume) => resume(savepoint(arrive, 1)));
  expect(reset(() => handle(body, beginning, on(check, retrying)))).toBe(30);
});

test("few of the attempts that were rolled back stay on the stack, with what they hold", () => {
  const callsOnStack = () => {
    "use native";
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = Infinity;
    const { stack } = new Error();
    Error.stackTraceLimit = stackTraceLimit;
    return stack.match(/attempts/g).length;
  };
  const counts = [];
  function attempts() {
    const { attempt, place } = savepoint(arrive, 1);
    counts.push(callsOnStack());
    if (attempt < 200) rollBack(place, arrive, attempt + 1, place);
  }
  reset(attempts);
  expect(counts).toHaveLength(200);
  expect(Math.max(...counts)).toBeLessThanOrEqual(24);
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
