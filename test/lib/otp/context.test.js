"use cps";
import { AsyncLocalStorage } from "node:async_hooks";
import { dynamic, wait } from "segno";
import { call, exit, kill, receive, runProcess, self, send, setClock, setLogger, sleep, spawn } from "segno/otp";
import { spawnAfter, spawnEvery, start, startChild, supervisor, whichChildren } from "segno/otp";
import { beforeEach, expect, test } from "vitest";
import { failureOf, idle, processTest, settle, thrownBy, useWorld, world } from "./support.js";

useWorld();

const user = new AsyncLocalStorage();
const spawnAs = (name, body) => user.run(name, () => spawn(body));

let seen;
beforeEach(() => void (seen = []));
const look = (label) => void seen.push(`${label}:${user.getStore()}`);

test("a process keeps the context of its start, whoever wakes it", async () => {
  function body() {
    const views = [user.getStore()];
    for (const pause of [() => sleep(0), () => sleep(5), () => wait(null), () => receive({ timeout: 1 })]) {
      pause();
      views.push(user.getStore());
    }
    return [...new Set(views)];
  }
  const results = [...["ann", "bob"].map((name) => user.run(name, () => runProcess(body))), runProcess(body)];
  await user.run("clock", () => world.clock.advance(10));
  expect(await Promise.all(results)).toEqual([["ann"], ["bob"], [undefined]]);
});

processTest("a server, its caller and a finally block after a signal each stay in their own", () => {
  const server = { init: () => ({ state: 0 }), handleCall: () => ({ reply: user.getStore(), state: 0 }) };
  const main = self();
  spawnAs("ann", () => send(main, start(server)));
  const pid = receive();
  const bob = spawnAs("bob", () => {
    try {
      look(call(pid, null));
      receive();
    } finally {
      look("finally");
    }
  });
  settle();
  kill(bob, "shutdown");
  settle();
  expect(seen).toEqual(["ann:bob", "finally:bob"]);
});

processTest("enterWith lasts in its process, and reaches only what that starts afterwards", () => {
  spawn(() => {
    spawn(() => look("before"));
    user.enterWith("ann");
    spawn(() => (look("after"), user.enterWith("child")));
    sleep(1);
    look("own");
  });
  spawn(() => look("next"));
  sleep(2);
  look("main");
  expect(seen).toEqual(["next:undefined", "before:undefined", "after:ann", "own:ann", "main:undefined"]);
});

processTest("each process of a timer begins in the context that set the timer", () => {
  user.run("ann", () => spawnAfter(10, () => look("once")));
  user.run("bob", () => spawnEvery(10, () => (look("tick"), user.enterWith("changed"))));
  sleep(25);
  expect(seen).toEqual(["once:ann", "tick:bob", "tick:bob"]);
});

test("the clock's timer, which all processes share, holds nobody's context", async () => {
  const { clock } = world;
  setClock({ now: clock.now, after: (...args) => (look("timer"), clock.after(...args)) });
  user.run("ann", () => spawnAfter(10, () => {}));
  await clock.advance(10);
  expect(seen).toEqual(["timer:undefined"]);
});

processTest("a child starts, and starts again, in the context of whoever added it", () => {
  const child = (id) => ({
    id,
    start() {
      sleep(1);
      look(id);
      const pid = spawn(() => (look(`${id} runs`), receive()));
      user.enterWith("changed");
      return pid;
    },
  });
  const main = self();
  spawnAs("ann", () => send(main, start(supervisor({ strategy: "one-for-all", children: [child("a"), child("b")] }))));
  const pid = receive();
  spawnAs("bob", () => startChild(pid, child("c")));
  sleep(10);
  const expected = ["a:ann", "a runs:ann", "b:ann", "b runs:ann", "c:bob", "c runs:bob"];
  expect(seen.splice(0)).toEqual(expected);
  kill(whichChildren(pid)[0].pid, "shutdown");
  sleep(10);
  expect(seen).toEqual(expected);
});

processTest("a template's child has its caller's context, and the supervisor goes back to its own", () => {
  const template = { id: "job", start: (fails) => (fails ? exit("no") : spawn(() => (look("job"), receive()))) };
  const main = self();
  spawnAs("ann", () => send(main, start(supervisor({ strategy: "simple-one-for-one", children: [template] }))));
  const pid = receive();
  setLogger(() => look("report"));
  spawnAs("bob", () => (startChild(pid, []), failureOf(() => startChild(pid, [true])), send(pid, "stray")));
  settle();
  expect(seen).toEqual(["job:bob", "report:ann"]);
});

processTest("the logger has the context of the process in the report, and nothing of its killer", () => {
  const secret = dynamic("none");
  setLogger(() => look(`${secret.get()} ${thrownBy(self).code}`));
  const ann = user.run("ann", idle);
  spawnAs("bob", () => secret.run("bob's", () => (kill(ann), look(self() !== ann))));
  spawn(() => (user.enterWith("cy"), exit("boom")));
  settle();
  expect(seen).toEqual(["none SEGNO_NO_PROCESS:ann", "true:bob", "none SEGNO_NO_PROCESS:cy"]);
});
