"use cps";
import { readFile } from "node:fs/promises";
import { wait } from "segno";
import { call, callAsync, cast, inspect, receive, runProcess, self, send, sleep, spawn, start } from "segno/otp";
import { startAsync } from "segno/otp";
import { expect, test } from "vitest";
import { runFile } from "../../support/run.js";
import { processTest, settle, useWorld } from "./support.js";

useWorld();

const echo = {
  init: () => ({ state: 0 }),
  handleCall: (reply, _from, state) => ({ reply, state }),
  handleCast: (_request, state) => ({ state }),
};

/** Resolves only if the event loop reaches both its timers and its I/O. */
const loopTurns = () =>
  Promise.all([new Promise((resolve) => setTimeout(resolve)), readFile(new URL(import.meta.url))]);

test.each(
  Object.entries({
    "sends to itself": () => (send(self(), 1), receive()),
    "sends to itself and selects": () => (send(self(), 1), receive({ match: () => true })),
    polls: () => receive({ timeout: 0 }),
    yields: () => sleep(0),
    calls: (server) => call(server, 1),
    "waits for settled promises": () => wait(Promise.resolve()),
  }),
)("a process that %s for ever starves neither timers, I/O nor other processes", async (_name, work) => {
  const server = await startAsync(echo);
  let isOver = false;
  const busy = runProcess(() => {
    let rounds = 0;
    for (; !isOver; rounds++) work(server);
    return rounds;
  });
  await runProcess(() => (wait(loopTurns()), (isOver = true)));
  expect(await busy).toBeGreaterThan(0);
});

test("normal code that calls for ever does not starve them either", async () => {
  const server = await startAsync(echo);
  let isOver = false;
  void loopTurns().then(() => (isOver = true));
  let calls = 0;
  while (!isOver) calls += await callAsync(server, 1);
  expect(calls).toBeGreaterThan(0);
});

processTest("busy processes take turns", () => {
  const order = [];
  for (const id of "abc") spawn(() => [1, 2, 3].forEach(() => (order.push(id), send(self(), 0), receive())));
  settle();
  expect(order.join("")).toBe("abcabcabc");
});

processTest("one consumer keeps up with many producers", () => {
  const server = start(echo);
  for (let i = 0; i < 20; i++) spawn(() => Array.from({ length: 200 }, () => (cast(server, 0), sleep(0))));
  const backlogs = Array.from({ length: 200 }, () => (sleep(0), inspect().processes[1].mailboxSize));
  expect(Math.max(...backlogs)).toBeLessThanOrEqual(60);
});

test("idle processes and spent timeouts do not keep Node alive, but a sleep does", async () => {
  const result = await runFile("test/lib/otp/idle-program.js", [], { timeout: 60_000 });
  expect(result).toMatchObject({ code: 0, stdout: "answered\nslept\n" });
  expect(result.stderr.match(/exited with "boom"/g)).toHaveLength(1);
});
