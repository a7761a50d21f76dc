"use cps";
import { call, genServer, inspect, receive, runProcess, self, send, sleep, spawn, start } from "segno/otp";

export const counter = genServer({
  init: () => ({ state: 0 }),
  handleCall: (amount, _from, total) => ({ reply: total + amount, state: total + amount }),
});

function callRepeatedly(server, count) {
  let total = 0;
  for (let i = 0; i < count; i++) total = call(server, 1);
  return total;
}

export const calls = (count) => runProcess(() => callRepeatedly(start(counter), count));

/** Gives `measure` a function that makes the calls, while `waiting` other messages sit in the caller's mailbox. */
export const callsPast = (waiting, count, measure) =>
  runProcess(() => {
    for (let i = 0; i < waiting; i++) send(self(), i);
    const server = start(counter);
    return measure(() => callRepeatedly(server, count));
  });

export function timed(work) {
  const began = performance.now();
  const answer = work();
  return { answer, value: performance.now() - began };
}

export function heapUsed() {
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

export function heapAfter(work) {
  work();
  return { answer: true, value: heapUsed() / 2 ** 20 };
}

function echo() {
  for (;;) {
    const { from, message } = receive();
    send(from, message);
  }
}

function awaitOne() {
  const { from } = receive({ match: isUrgent });
  send(from, "done");
}

const isUrgent = (message) => message.urgent;

const IDLERS = { plain: () => spawn(echo), selective: () => spawn(awaitOne), server: () => start(counter) };

/** The bytes that each of `count` idle processes adds to the heap, its pid included. */
export const bytesEach = (kind, count) =>
  runProcess(() => {
    const before = heapUsed();
    for (let i = 0; i < count; i++) IDLERS[kind]();
    sleep(0);
    const value = (heapUsed() - before) / count;
    return { value, answer: inspect().processes.filter(({ status }) => status === "receiving").length };
  });
