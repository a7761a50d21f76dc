// It leaves processes and timers behind, on the real clock, and must end by itself.
"use cps";
import { call, exit, receive, runProcess, sendEvery, sleep, spawn, start } from "segno/otp";

const HOUR = 3_600_000;

const slow = { init: () => ({ state: 0 }), handleCall: (reply, _from, state) => (sleep(1), { reply, state }) };

await runProcess(() => {
  const idle = spawn(() => receive({ match: () => false }));
  sendEvery(HOUR, idle, "tick", { keepAlive: false });
  spawn(() => exit("boom"));
  console.log(call(start(slow), "answered", HOUR));
  spawn(() => (sleep(5), console.log("slept")));
});
