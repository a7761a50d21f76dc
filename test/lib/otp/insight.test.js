"use cps";
import { call, exit, inspect, kill, monitor, receive, runProcess, self, send, setLogger, sleep } from "segno/otp";
import { spawn, start, startLink, supervisor, terminateChild } from "segno/otp";
import { expect, test, vi } from "vitest";
import { failureOf, fateOf, idle, processTest, settle, useWorld, world } from "./support.js";

useWorld();

function explode() {
  throw new Error("broken");
}

processTest("a crash is reported once, with name, last message, reason and stack, however far it spreads", () => {
  const body = () => ([1, 2].forEach(() => idle({ link: true })), receive(), explode());
  const pid = spawn(body, { name: "worker" });
  const reason = fateOf(pid, () => send(pid, { job: 7 }));
  settle();
  expect(world.reports).toMatchObject([{ kind: "exit", pid, name: "worker", lastMessage: { job: 7 }, reason }]);
  expect(world.reports[0].stack).toContain("explode");
  expect(world.reports[0].text).toMatch(
    /^Process "worker" <\d+> exited with Error: broken\n  last message: { job: 7 }\n.*explode/s,
  );
});

processTest("a server's report has the request, and exit and kill give their place", () => {
  const giveUp = () => exit("tired");
  failureOf(() => call(start({ init: () => ({ state: 0 }), handleCall: giveUp }), "work"));
  kill(idle());
  expect(world.reports).toMatchObject([
    { lastMessage: "work", reason: "tired", stack: expect.stringContaining("insight.test.js") },
    { reason: "killed", stack: expect.stringContaining("kill") },
  ]);
});

test("the rejection of runProcess stands in for a report", async () => {
  await expect(runProcess(explode)).rejects.toThrow("broken");
  expect(world.reports).toEqual([]);
});

processTest("a logger that throws harms no process, and a message of any shape can be shown", () => {
  const printed = vi.spyOn(console, "error").mockImplementation(() => {});
  setLogger(explode);
  const message = { text: "x".repeat(1e6), list: Array.from({ length: 1e5 }, () => 0) };
  Object.defineProperty(Object.assign(message, { message }), "trap", { enumerable: true, get: explode });
  const pid = spawn(() => exit(receive()));
  expect(fateOf(pid, () => send(pid, message))).toBe(message);
  const [[text]] = printed.mock.calls;
  printed.mockRestore();
  expect(text).toMatch(/\[getter\].*The logger threw Error: broken/s);
  expect(text.length).toBeLessThan(5000);
});

processTest("inspect lists processes and mailbox sizes", () => {
  const receiver = spawn(() => receive({ match: () => false }), { name: "picky", link: true, trapExits: true });
  [1, 2, 3].forEach((n) => send(receiver, n));
  monitor(receiver);
  spawn(() => sleep(50));
  settle();
  spawn(() => {});
  expect(inspect()).toMatchObject({
    processes: [
      { pid: self(), status: "running", links: [receiver], monitors: 1 },
      { pid: receiver, name: "picky", status: "receiving", mailboxSize: 3, trapsExits: true, watchers: 1 },
      { status: "blocked", mailboxSize: 0 },
      { status: "ready" },
    ],
    tree: [],
    names: ["picky"],
    timers: 1,
  });
});

processTest("inspect gives the supervision tree", () => {
  const leaf = (id) => ({ id, start: () => idle({ link: true, name: id }) });
  const inner = supervisor({ children: [leaf("a"), leaf("b")] });
  const children = [{ id: "inner", type: "supervisor", start: () => startLink(inner, null, { name: "inner" }) }];
  start(supervisor({ children }), null, { name: "top" });
  terminateChild("inner", "b");
  send("a", "waiting");
  const leaves = [
    { id: "a", status: "running", process: { name: "a", mailboxSize: 1 } },
    { id: "b", status: "stopped", process: undefined },
  ];
  expect(inspect().tree).toMatchObject([{ name: "top", children: [{ id: "inner", process: { children: leaves } }] }]);
});
