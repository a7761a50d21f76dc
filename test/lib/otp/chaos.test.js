"use cps";
import { call, cast, demonitor, ExitError, inspect, isAlive, kill, monitor, reply, self, send } from "segno/otp";
import { sendAfter, sendEvery, sleep, spawn, start, startLink, stop, supervisor } from "segno/otp";
import { expect } from "vitest";
import { fateOf, processTest, useWorld, world } from "./support.js";

useWorld();

const KILLS = 10_000;
const CLIENTS = 8;

/** Gives whole numbers below a bound, from a xorshift generator. */
function randomFrom(seed) {
  return (bound) => {
    seed ^= seed << 13;
    seed ^= seed >>> 17;
    seed ^= seed << 5;
    return (seed >>> 0) % bound;
  };
}

/** It holds a timer and a monitor, answers at once or later, and has clean-up that suspends. */
const worker = {
  init(peer) {
    sendEvery(50, self(), "tick");
    monitor(peer);
    return { state: null, timeout: 20 };
  },
  handleCall({ id, style }, from, state) {
    if (style === 0) return { reply: id, state };
    if (style === 1) return (sendAfter(1, self(), { from, id }), { state });
    try {
      sleep(style - 2);
      return { reply: id, state };
    } finally {
      sleep(0);
    }
  },
  handleCast: () => ({ stop: "asked" }),
  handleInfo: (message, state) => (message?.from && reply(message.from, message.id), { state }),
  terminate: () => sleep(0),
};

function plantTree(bystander) {
  const [workers, branches] = [[], []];
  const leaf = (name, trapExits) => {
    workers.push(name);
    return { id: name, shutdown: 2, start: () => startLink(worker, bystander, { name, trapExits }) };
  };
  const branch = (name, strategy, extra = [], backoff) => {
    branches.push(name);
    const children = [leaf(`${name}.1`, true), leaf(`${name}.2`, false), ...extra, leaf(`${name}.3`, true)];
    const spec = supervisor({ strategy, intensity: 6, period: 5, backoff, children });
    return { id: name, type: "supervisor", start: () => startLink(spec, null, { name }) };
  };
  const children = [
    branch("one", "one-for-one", [], { initial: 1, max: 2 }),
    branch("all", "one-for-all"),
    branch("rest", "rest-for-one", [branch("deep", "one-for-one")]),
  ];
  // The orphans of a killed supervisor hold their names for a moment, so the root gives them time.
  const root = start(supervisor({ intensity: Infinity, backoff: { initial: 1, max: 1 }, children }));
  return { root, workers, members: [...workers, ...branches] };
}

processTest("10,000 random kills under load lose no call and leak nothing", () => {
  const random = randomFrom(2024);
  const pick = (items) => items[random(items.length)];
  const bystander = spawn(() => sleep(Infinity));
  const { root, workers, members } = plantTree(bystander);
  const census = () => {
    const { processes, names } = inspect();
    const sum = (count) => processes.reduce((total, info) => total + count(info), 0);
    const [links, monitors] = [sum((info) => info.links.length), sum((info) => info.monitors)];
    return { processes: processes.length, names: names.toSorted(), links, monitors };
  };
  const healthy = census();

  let isOver = false;
  const tally = { made: 0, replies: 0, exits: 0 };
  const client = () => {
    while (!isOver) {
      const [name, id] = [pick(workers), tally.made++];
      const ref = monitor(name);
      try {
        // With no timeout, a call that was lost would hang the test.
        if (call(name, { id, style: random(4) }, id % 2 ? Infinity : 1e6) === id) tally.replies++;
      } catch (error) {
        if (error instanceof ExitError && error.reason !== "timeout") tally.exits++;
        sleep(1);
      }
      demonitor(ref, { flush: true });
    }
  };
  const clients = Array.from({ length: CLIENTS }, () => spawn(client));

  for (let kills = 0; kills < KILLS;) {
    const victim = pick(members);
    if (isAlive(victim)) {
      const way = random(3);
      const traps = !victim.endsWith(".2");
      if (way === 0 && workers.includes(victim)) cast(victim, "stop");
      else kill(victim, way === 1 && !traps ? "boom" : "kill");
      send(victim, "noise");
      kills++;
    }
    sleep(random(2));
  }
  isOver = true;
  for (const pid of clients) expect(["normal", "noproc"]).toContain(fateOf(pid));
  sleep(100);

  expect(tally.replies + tally.exits).toBe(tally.made);
  expect(Math.min(tally.replies, tally.exits)).toBeGreaterThan(KILLS / 2);
  expect(world.reports.length).toBeGreaterThan(KILLS / 2);
  expect(census()).toEqual(healthy);
  stop(root);
  const quiet = { links: [], monitors: 0, watchers: 0, mailboxSize: 0 };
  expect(inspect()).toMatchObject({ processes: [quiet, { pid: bystander, ...quiet }], names: [], timers: 0 });
});
