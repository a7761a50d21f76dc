// Kills workers at random moments, then checks the store against what they logged.
import assert from "node:assert/strict";
import { fork } from "node:child_process";
import { once } from "node:events";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { openEngine } from "segno/flow";
import { postgresStore } from "segno/flow/postgres";
import { sqliteStore } from "segno/flow/sqlite";
import { run } from "../../support/run.js";

/** Longer than a worker's lease. */
const FREEZE = 2500;

/** The most bytes of log between two kills: about forty entries. */
const MOST_WORK = 5000;

/** Compiled ahead, so that a worker spends its short life on runs. */
async function compileWorker(folder) {
  const source = path.join(import.meta.dirname, "worker.js");
  const { stdout } = await run(process.execPath, ["dist/plugin/cli.js", "compile", source]);
  const file = path.join(folder, "worker.mjs");
  writeFileSync(file, stdout);
  return file;
}

function groupBy(entries, keyOf) {
  const groups = new Map();
  for (const entry of entries) groups.set(keyOf(entry), [...(groups.get(keyOf(entry)) ?? []), entry]);
  return groups;
}

function checkSteps(calls, frozen) {
  const byStep = groupBy(calls, ({ run: id, step }) => `${id} ${step}`);
  for (const [step, repeats] of byStep) {
    const variants = new Set(repeats.map(({ key, argument }) => `${key} ${argument}`));
    assert.equal(variants.size, 1, `${step} ran with other keys or arguments`);
  }
  assert.equal(new Set(calls.map(({ key }) => key)).size, byStep.size, "two steps share a key");
  // Only a step in flight repeats, so none comes after a later one. A worker that thaws may still begin one.
  for (const [id, steps] of groupBy(calls, (call) => call.run)) {
    const order = steps.filter(({ worker }) => !frozen.has(worker)).map(({ step }) => step);
    assert.deepEqual(order, order.toSorted(), `a finished step of ${id} ran again`);
  }
  const retried = [...byStep.values()].filter(([{ argument }]) => argument < 0.1).length;
  return { steps: byStep.size, repeats: calls.length - byStep.size - retried };
}

async function checkRuns(client, entries) {
  const ids = (await client.list({ flow: "tally" })).map(({ id }) => id);
  const lost = entries.filter(({ started }) => started && !ids.includes(started));
  assert.deepEqual(lost, [], "an acknowledged start was lost");
  const acknowledged = groupBy(entries, ({ signalled }) => signalled);
  for (const id of ids) {
    const n = Number(id.split("-")[1]);
    const { sum, heard } = await client.result(id);
    assert.equal(sum, 3 * n + 3 + n * n + 1000, `${id} has the wrong sum`);
    assert.deepEqual(heard, [1, 2, 3].slice(0, heard.length), `${id} heard the wrong signals`);
    assert.ok(heard.length >= (acknowledged.get(id)?.length ?? 0), `${id} lost an acknowledged signal`);
  }
  assert.equal((await client.list({ flow: "square", status: "completed" })).length, ids.length);
  assert.equal((await client.list()).length, 2 * ids.length, "a child was started twice");
  return { runs: ids.length, signals: entries.filter(({ signalled }) => signalled).length };
}

/**
 * With a `server`, three workers share PostgreSQL, and at intervals one is frozen and the database is restarted.
 * Without, one worker has a SQLite file. It throws if a promise is broken, and else gives what it counted.
 */
export async function soak({ folder, kills, server }) {
  const place = server ? await server.database() : path.join(folder, "runs.db");
  const logFile = path.join(folder, "log");
  writeFileSync(logFile, "");
  const program = await compileWorker(folder);
  const counts = { kills, freezes: 0, restarts: 0 };
  const [alive, frozen, crashes] = [new Set(), new Set(), []];
  let lives = 0;

  function spawn(mode = "busy") {
    const name = `w${++lives}`;
    const child = fork(program, [place, logFile, name, mode], { execArgv: [], stdio: ["ignore", 1, 2, "ipc"] });
    const exited = once(child, "exit").then(([, signal]) => {
      alive.delete(child);
      if (signal !== "SIGKILL") crashes.push(name);
    });
    alive.add(child);
    return { name, child, exited, ready: Promise.race([once(child, "message"), exited]) };
  }

  const workers = Array.from({ length: server ? 3 : 1 }, () => spawn());
  const ready = () => Promise.all(workers.map((worker) => worker.ready));

  /** Counts in work done, so that a busy machine does not kill every worker before it has done any. */
  async function someWork() {
    const target = statSync(logFile).size + Math.random() * MOST_WORK;
    while (statSync(logFile).size < target && crashes.length === 0) await delay(2);
    await delay(Math.random() * 10);
  }

  async function replace(index, mode) {
    workers[index].child.kill("SIGKILL");
    await workers[index].exited;
    workers[index] = spawn(mode);
  }

  async function disturb() {
    await ready();
    const { name, child } = workers[counts.freezes++ % workers.length];
    await delay(200);
    frozen.add(name);
    child.kill("SIGSTOP");
    await delay(FREEZE);
    child.kill("SIGCONT");
    await delay(300);
    await server.restart(() => delay(300));
    counts.restarts++;
    await delay(500);
  }

  let client;
  try {
    await ready();
    for (let kill = 0; kill < kills; kill++) {
      const index = Math.floor(Math.random() * workers.length);
      // Some die while they open the store.
      if (kill % 8 === 7) await delay(Math.random() * 400);
      else await workers[index].ready.then(someWork);
      await replace(index);
      if (server && kill % 50 === 2) await disturb();
    }
    for (const index of workers.keys()) await replace(index, "quiet");
    await ready();
    client = await openEngine({ flows: [], store: server ? postgresStore(place) : sqliteStore(place) });
    const ids = (await client.list({ flow: "tally" })).map(({ id }) => id);
    for (const id of ids) await client.signal(id, "close").catch(({ code }) => assert.equal(code, "SEGNO_RUN_ENDED"));
    for (const id of ids) await client.result(id);

    // A kill can cut a line short.
    const lines = readFileSync(logFile, "utf8").split("\n");
    const entries = lines.filter((line) => line.endsWith("}")).map((line) => JSON.parse(line));
    assert.deepEqual([crashes, entries.filter(({ problem }) => problem)], [[], []]);
    const calls = entries.filter(({ step }) => step);
    return { ...counts, ...(await checkRuns(client, entries)), ...checkSteps(calls, frozen) };
  } finally {
    await client?.close();
    for (const child of alive) child.kill("SIGKILL");
    await Promise.all(workers.map(({ exited }) => exited));
  }
}
