"use cps";
// Processes together with the other uses of continuations.
import { dynamic, effect, handle, invokeRestart, letCC, on, raise, restartCase, wait, withHandler } from "segno";
import { amb, ensure, findAll } from "segno/amb";
import { call, inspect, receive, runProcess, self, send, sendAfter, sleep, spawn, start, stop } from "segno/otp";
import { expect, test } from "vitest";
import { mail, processTest, settle, thrownBy, useWorld } from "./support.js";

useWorld();

const calculator = {
  init: () => ({ state: 0 }),
  handleCall: (n, _from, calls) => ({ reply: n * n, state: calls + 1 }),
};

const sendLater = (...messages) => messages.forEach((message, i) => sendAfter(i + 1, self(), message));

processTest("receive and call work in array callbacks and under deep recursion", () => {
  const server = start(calculator);
  sendLater(1, 2, 3);
  expect([10, 20].map((n) => n + receive())).toEqual([11, 22]);
  expect([3, -1, 2].toSorted((a, b) => call(server, a) - call(server, b))).toEqual([-1, 2, 3]);
  const deep = (n) => (n === 0 ? receive() : 1 + deep(n - 1));
  expect(deep(100_000)).toBe(100_003);
});

processTest("they work in an effect handler, and in a body that it resumes twice", () => {
  const server = start(calculator);
  const ask = effect("ask");
  sendLater(2, 3, "a", "b");
  const results = handle(
    () => [`${call(server, ask())}${receive()}`],
    on(ask, (resume) => [receive(), receive()].flatMap((n) => resume(n))),
  );
  expect(results).toEqual(["4a", "9b"]);
});

processTest("they work in a search, where variables rewind and the mailbox does not", () => {
  const server = start(calculator);
  const square = (n) => call(server, n);
  const legs = findAll(() => {
    const pair = [amb([3, 4, 5]), amb([3, 4, 5])];
    ensure(square(pair[0]) + square(pair[1]) === 25);
    return pair.join();
  });
  expect(legs).toEqual(["3,4", "4,3"]);

  sendLater(1, 2, 3, 4);
  const sums = findAll(() => {
    let total = 0;
    [10, 100].forEach((scale) => {
      const choice = amb(scale === 10 ? [1, 2] : [1]);
      total += scale * choice + receive({ match: (n) => n > 0 });
    });
    return total;
  });
  expect(sums).toEqual([113, 127]);
});

processTest("searches in two processes keep apart while they take turns", () => {
  const me = self();
  for (const scale of [1, 10])
    spawn(() =>
      send(
        me,
        findAll(() => amb([1, 2]) * (sleep(0), scale) + amb([0, 100])),
      ),
    );
  expect([receive(), receive()]).toEqual([
    [1, 101, 2, 102],
    [10, 110, 20, 120],
  ]);
});

processTest("a continuation can go back across a receive", () => {
  sendLater("no", "no", "yes");
  const seen = [];
  const again = letCC((k) => k);
  seen.push(receive());
  if (seen.at(-1) !== "yes") again(again);
  expect(seen).toEqual(["no", "no", "yes"]);
});

processTest("a jump out of match ends the receive, and its timeout with it", () => {
  sendLater("kept");
  expect(letCC((leave) => receive({ match: () => leave("left"), timeout: 50 }))).toBe("left");
  expect([mail(), inspect().timers]).toEqual([["kept"], 0]);
});

processTest("dynamic bindings hold across receive, and reach no other process", () => {
  const user = dynamic("nobody");
  const me = self();
  const server = start({ ...calculator, handleCall: (_request, _from, state) => ({ reply: user.get(), state }) });
  user.run("outer", () => {
    spawn(() => (send(me, user.get()), user.run("inner", () => (sleep(5), send(me, user.get())))));
    expect([receive(), user.get(), call(server, 0)]).toEqual(["nobody", "outer", "nobody"]);
    expect([receive({ match: () => user.get() === "outer" }), user.get()]).toEqual(["inner", "outer"]);
  });
});

test("bindings of normal code do not reach a process", async () => {
  const user = dynamic("nobody");
  expect(await user.run("caller", () => runProcess(() => user.get()))).toBe("nobody");
});

processTest("handlers and restarts hold across receive, and a handler can receive", () => {
  sendLater("bad", 7);
  const read = () => restartCase(() => raise(new RangeError(receive())), { useValue: (n) => n * 2 });
  const handler = on(RangeError, () => invokeRestart("useValue", receive()));
  expect(withHandler(read, handler)).toBe(14);
});

processTest("wait gives a value or throws, while mail queues and others run", () => {
  const me = self();
  const promise = new Promise((resolve) => spawn(() => (send(me, "mail"), sleep(5), resolve("value"))));
  expect([wait(promise), wait(3), self(), mail()]).toEqual(["value", 3, me, ["mail"]]);
  expect(thrownBy(() => wait(Promise.reject("no")))).toBe("no");
});

processTest("through a native frame, an operation names itself and has no effect", () => {
  function nativeHelper(callback) {
    "use native";
    return callback();
  }
  const seen = [];
  const server = start({ init: () => ({ state: 0 }), handleCall: () => seen.push("called") });
  send(self(), "kept");
  for (const [name, operation] of Object.entries({
    receive: () => receive(),
    call: () => call(server, 1),
    start: () => start(calculator),
    stop: () => stop(server),
    sleep: () => sleep(5),
  })) {
    const error = thrownBy(() => nativeHelper(operation));
    expect(error.code).toBe("SEGNO_NATIVE_FRAME");
    expect(error.message).toMatch(new RegExp(`^${name} cannot capture through`));
  }
  expect(thrownBy(() => receive({ match: () => receive() })).code).toBe("SEGNO_NATIVE_FRAME");
  settle();
  expect([seen, mail(), inspect().processes.length, inspect().timers]).toEqual([[], ["kept"], 2, 0]);
});
