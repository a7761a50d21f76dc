import { AsyncLocalStorage } from "node:async_hooks";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { realClock, steadyClock, virtualClock } from "../../../dist/lib/shared/clock.js";
import { nextTurn } from "../../../dist/lib/shared/turns.js";

describe.each([
  ["realClock", realClock],
  ["steadyClock", steadyClock],
])("%s", (_name, clock) => {
  beforeEach(() => void vi.useFakeTimers());
  afterEach(() => void vi.useRealTimers());

  test("waits out a delay past 2^31 ms", () => {
    const fired = vi.fn();
    clock.after(2 ** 32, fired);
    vi.advanceTimersByTime(2 ** 32 - 1);
    expect(fired).not.toHaveBeenCalled();
    vi.advanceTimersByTime(1);
    expect(fired).toHaveBeenCalledOnce();
  });

  test("cancels a long delay part of the way through", () => {
    const timer = clock.after(2 ** 32, () => {});
    vi.advanceTimersByTime(2 ** 31 + 5);
    timer.cancel();
    expect(vi.getTimerCount()).toBe(0);
  });

  test("holds Node open unless told not to", () => {
    const set = vi.spyOn(globalThis, "setTimeout");
    clock.after(5, () => {});
    clock.after(5, () => {}, { keepAlive: false });
    expect(set.mock.results.map(({ value }) => value.hasRef())).toEqual([true, false]);
    set.mockRestore();
  });
});

describe("virtualClock", () => {
  test("fires timers in order, each at its own time, with promise jobs in between", async () => {
    const clock = virtualClock(1000);
    const seen = [];
    const sleep = (ms) => new Promise((resolve) => clock.after(ms, resolve));
    void (async () => {
      for (let i = 0; i < 3; i++) await sleep(10).then(() => seen.push(clock.now()));
    })();
    clock.after(15, () => seen.push("first"));
    clock.after(15, () => seen.push("second"));
    clock.after(16, () => seen.push("cancelled")).cancel();
    await clock.advance(25);
    expect([seen, clock.now(), clock.pending]).toEqual([[1010, "first", "second", 1020], 1025, 1]);
  });

  test("waits for work that runs in slices", async () => {
    const clock = virtualClock();
    const fired = vi.fn();
    const work = (left) => (left === 0 ? clock.after(5, fired) : nextTurn(() => work(left - 1)));
    work(20);
    await clock.advance(5);
    expect(fired).toHaveBeenCalledOnce();
  });

  test("adds up advances that overlap", async () => {
    const clock = virtualClock();
    await Promise.all([clock.advance(5), clock.advance(7)]);
    expect(clock.now()).toBe(12);
  });

  test("refuses to spin at one instant, and a bad time", async () => {
    const clock = virtualClock();
    const spin = () => clock.after(0, spin);
    spin();
    await expect(clock.advance(1)).rejects.toMatchObject({ code: "SEGNO_NEVER_IDLE" });
    await expect(clock.advance(-1)).rejects.toThrow("but got -1");
  });
});

test("a virtual timer fires in the async context that set it, as a real one does", async () => {
  const [clock, user, seen] = [virtualClock(), new AsyncLocalStorage(), []];
  user.run("ann", () => clock.after(1, () => (seen.push(user.getStore()), user.enterWith("changed"))));
  clock.after(2, () => seen.push(user.getStore()));
  await user.run("bob", () => clock.advance(2));
  expect(seen).toEqual(["ann", undefined]);
});
