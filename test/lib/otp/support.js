"use cps";
import { Down, ExitError, inspect, kill, monitor, receive, runProcess, setClock, setLogger } from "segno/otp";
import { sleep, spawn, TIMEOUT, virtualClock } from "segno/otp";
import { afterEach, beforeEach, test } from "vitest";

/** A fresh clock and an empty list of reports for each test. */
export const world = { clock: null, reports: [] };

export const now = () => world.clock.now();

export function useWorld() {
  let clock, logger;
  beforeEach(() => {
    Object.assign(world, { clock: virtualClock(), reports: [] });
    clock = setClock(world.clock);
    logger = setLogger((report) => world.reports.push(report));
  });
  afterEach(() =>
    runProcess(() => {
      for (const { pid, status } of inspect().processes) if (status !== "running") kill(pid);
      setClock(clock);
      setLogger(logger);
    }),
  );
}

/** A test whose body is a process. Virtual time passes whenever every process waits. */
export function processTest(name, body, options) {
  test(name, async () => {
    let isOver = false;
    const result = runProcess(body, options).finally(() => (isOver = true));
    result.catch(() => {});
    await world.clock.advance(1e7);
    if (!isOver) throw new Error("The test's process is still waiting.");
    await result;
  });
}

/** Lets every other process run until it waits. It takes one millisecond. */
export const settle = () => sleep(1);

export const idle = (options) => spawn(() => sleep(Infinity), options);

/** Empties the mailbox. */
export function mail() {
  const messages = [];
  for (let message; (message = receive({ timeout: 0 })) !== TIMEOUT;) messages.push(message);
  return messages;
}

export const downOf = (ref) => receive({ match: (message) => message instanceof Down && message.ref === ref });

/** Waits for a process to exit, and gives the reason. `action` runs once the monitor is in place. */
export function fateOf(pid, action) {
  const ref = monitor(pid);
  action?.();
  return downOf(ref).reason;
}

/** What `body` throws. It is compiled, so `body` may block. */
export function thrownBy(body) {
  try {
    body();
  } catch (error) {
    return error;
  }
  throw new Error("Nothing was thrown.");
}

/** The reason of the `ExitError` that `body` throws. */
export function failureOf(body) {
  const error = thrownBy(body);
  if (error instanceof ExitError) return error.reason;
  throw error;
}
