// Each program puts `pause` in awkward places. The right result is Node's, uncompiled, with a `pause` that only returns.
import { configure, isCps, runAsync, wait } from "segno";
import { describe, expect, test } from "vitest";
import { PROGRAMS } from "./programs.js";

const identity = (value) => value;

describe.each(PROGRAMS)("$name", ({ plain, compiled }) => {
  test("with no pause", async () => {
    expect(isCps(compiled())).toBe(true);
    expect(await compiled()(identity)).toEqual(await plain()(identity));
  });

  test("with a real wait at each pause", async () => {
    let [expectedPauses, pauses] = [0, 0];
    const expected = await plain()((value) => (expectedPauses++, value));
    const pause = (value) => {
      "use cps";
      return wait(Promise.resolve([value, pauses++]))[0];
    };
    expect(await runAsync(compiled(), pause)).toEqual(expected);
    expect(pauses).toBe(expectedPauses);
  });

  test("at stack budget 0", async () => {
    const pause = (value) => {
      "use cps";
      return identity(value);
    };
    const previous = configure({ stackBudget: 0 });
    try {
      expect(await compiled()(pause)).toEqual(await plain()(identity));
    } finally {
      configure(previous);
    }
  });

  test("with one body for running and resuming, as in a whole dependency", async () => {
    const pause = (value) => {
      "use cps";
      return wait([value])[0];
    };
    expect(await runAsync(compiled({ all: true }), pause)).toEqual(await plain()(identity));
  });
});
