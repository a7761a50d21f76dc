"use cps";
import { inspect, isAlive, kill, killAfter, receive, runProcess, self, send, sendAfter, sendEvery } from "segno/otp";
import { setClock, sleep, spawn, spawnAfter, spawnEvery, TIMEOUT, virtualClock } from "segno/otp";
import { expect, test, vi } from "vitest";
import { fateOf, idle, mail, now, processTest, settle, thrownBy, useWorld, world } from "./support.js";

useWorld();

processTest("one-shot timers fire on time and in order, and outlive their creator", () => {
  const me = self();
  const [victim, trapper] = [idle(), idle({ trapExits: true })];
  spawn(() => {
    killAfter(2 ** 22, trapper);
    killAfter(30, victim, "late");
    spawnAfter(20, () => send(me, self()));
    sendAfter(10, me, "first");
    sendAfter(10, me, "second");
  });
  expect([receive(), receive(), now()]).toEqual(["first", "second", 10]);
  expect(receive()).not.toBe(me);
  expect([now(), fateOf(victim), now()]).toEqual([20, "late", 30]);
  expect([fateOf(trapper), now()]).toEqual(["killed", 2 ** 22]);
});

processTest("a name is resolved when the timer fires", () => {
  const me = self();
  sendAfter(10, "post", "hello");
  killAfter(20, "post");
  const pid = spawn(() => (send(me, receive()), receive()), { name: "post" });
  expect([receive(), fateOf(pid)]).toEqual(["hello", "killed"]);
});

processTest("an interval of sends ends with its target, and not with its creator", () => {
  const ticks = [];
  const target = spawn(() => [1, 2, 3].forEach(() => ticks.push([receive(), now()])));
  spawn(() => sendEvery(10, target, "tick"));
  fateOf(target);
  expect(ticks).toEqual([10, 20, 30].map((time) => ["tick", time]));
  sendEvery(10, target, "never");
  expect(inspect().timers).toBe(0);
});

processTest("an interval of spawns ends with its creator", () => {
  const times = [];
  spawn(() => (spawnEvery(10, () => times.push(now())), sleep(35)));
  sleep(100);
  expect([times, inspect().timers]).toEqual([[10, 20, 30], 0]);
});

processTest("a timer for a pid ends with that process", () => {
  const pid = idle();
  sendAfter(1000, pid, "never");
  expect(inspect().timers).toBe(1);
  kill(pid);
  expect(inspect().timers).toBe(0);
});

processTest("cancel can be repeated, and takes nothing back", () => {
  const timers = [sendAfter(5, self(), "sent"), sendAfter(50, self(), "never"), sendEvery(6, self(), "tick")];
  sleep(10);
  for (const timer of [...timers, ...timers]) timer.cancel();
  sleep(100);
  expect(mail()).toEqual(["sent", "tick"]);
  expect(inspect()).toMatchObject({ timers: 0, processes: [{ watchers: 0 }] });
});

processTest("sleep leaves the mail alone", () => {
  sendAfter(5, self(), "early");
  sleep(10);
  expect([now(), mail()]).toEqual([10, ["early"]]);
});

processTest("a bad delay shows its value", () => {
  expect(thrownBy(() => sendAfter("1s", self(), "late")).message).toContain('but got "1s"');
  expect(thrownBy(() => sendEvery(0, self(), "spin")).message).toContain("but got 0");
  expect(thrownBy(() => sendAfter(1, 7, "nobody")).message).toContain("but got 7");
  settle();
  expect(mail()).toEqual([]);
});

test("a timeout is never early", async () => {
  const result = runProcess(() => receive({ timeout: 100 }));
  const [{ pid }] = inspect().processes;
  await world.clock.advance(99.5);
  expect(isAlive(pid)).toBe(true);
  await world.clock.advance(0.5);
  expect([await result, world.clock.pending]).toEqual([TIMEOUT, 0]);
});

test("a change of clock keeps the time that is left", async () => {
  const next = virtualClock(5000);
  const result = runProcess(() => (sleep(100), next.now()));
  await world.clock.advance(60);
  setClock(next);
  await next.advance(1000);
  expect([await result, world.clock.pending]).toEqual([5040, 0]);
});

test("when the host is late, the processes that one timer woke run before the next fires", async () => {
  let [time, fire] = [0, null];
  setClock({ now: () => time, after: (_ms, callback) => ((fire = callback), { cancel() {} }) });
  const result = runProcess(() => {
    sendAfter(30, self(), "too late");
    return receive({ timeout: 10 });
  });
  await vi.waitUntil(() => fire, { interval: 1 });
  time = 500;
  fire();
  expect(await result).toBe(TIMEOUT);
});
