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
import { outline } from "segno/snapshot";
import { connect } from "../../../dist/lib/store/internal.js";
import { run } from "../../support/run.js";
import { startRelay } from "../relay.js";

/** Longer than a worker's lease. */
const FREEZE = 2500;

/** The most bytes of log between two kills: about forty entries. */
const MOST_WORK = 5000;

/** The most time for a worker to get over a silence. It is no measure of speed: it only ends a soak that is stuck. */
const STUCK = 60_000;

/** The second build takes one more step, so the first does not fit a run that is in it. */
const EDITS = [
  ["const BUILD = 1;", "const BUILD = 2;"],
  ['work("4 finally");', 'work("4 finally"); work("5 audit");'],
];

/** Gives the files of the two builds. They are compiled ahead, so that a worker spends its short life on runs. */
async function compileBuilds(folder) {
  const first = readFileSync(path.join(import.meta.dirname, "worker.js"), "utf8");
  const second = EDITS.reduce(
    (text, [old, edited]) => (assert.ok(text.includes(old)), text.replace(old, edited)),
    first,
  );
  const [source, files] = [path.join(folder, "worker.js"), []];
  for (const text of [first, second]) {
    writeFileSync(source, text);
    files.push(path.join(folder, `build-${files.length + 1}.mjs`));
    writeFileSync(files.at(-1), (await run(process.execPath, ["dist/plugin/cli.js", "compile", source])).stdout);
  }
  return files;
}

/** A kill can cut a line short. */
function entriesIn(logFile, from = 0) {
  const lines = readFileSync(logFile).subarray(from).toString().split("\n");
  return lines.filter((line) => line.startsWith("{") && line.endsWith("}")).map((line) => JSON.parse(line));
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
  // Only a step in flight repeats, so none comes after a later one. A worker that was cut off may still begin one.
  const byRun = groupBy(calls, (call) => call.run);
  for (const [id, steps] of byRun) {
    const order = steps.filter(({ worker }) => !frozen.has(worker)).map(({ step }) => step);
    assert.deepEqual(order, order.toSorted(), `a finished step of ${id} ran again`);
  }
  const retried = [...byStep.values()].filter(([{ argument }]) => argument < 0.1).length;
  const crossed = [...byRun.values()].filter((steps) => new Set(steps.map(({ build }) => build)).size > 1).length;
  return { steps: byStep.size, repeats: calls.length - byStep.size - retried, crossed };
}

async function checkRuns(client, entries) {
  const ids = (await client.list({ flow: "tally" })).map(({ id }) => id);
  const stored = new Set(ids);
  const audited = new Set(entries.filter(({ step }) => step === "5 audit").map((call) => call.run));
  const lost = entries.filter(({ started }) => started && !stored.has(started));
  assert.deepEqual(lost, [], "an acknowledged start was lost");
  const acknowledged = groupBy(entries, ({ signalled }) => signalled);
  for (const id of ids) {
    const n = Number(id.split("-")[1]);
    const { sum, heard, hasNotes, build } = await client.result(id);
    assert.equal(audited.has(id), build === 2, `${id} ended in build ${build}, with the other's steps`);
    assert.equal(sum, 3 * n + 3 + n * n + 1000, `${id} has the wrong sum`);
    assert.ok(hasNotes, `${id} has the wrong notes`);
    assert.deepEqual(heard, [1, 2, 3].slice(0, heard.length), `${id} heard the wrong signals`);
    assert.ok(heard.length >= (acknowledged.get(id)?.length ?? 0), `${id} lost an acknowledged signal`);
  }
  assert.equal((await client.list({ flow: "square", status: "completed" })).length, ids.length);
  assert.equal((await client.list()).length, 2 * ids.length, "a child was started twice");
  return { runs: ids.length, signals: entries.filter(({ signalled }) => signalled).length };
}

/** Once all runs have ended, the store has every part that a checkpoint needs, and no other. */
async function checkParts(client, store) {
  for (const { id } of await client.list({ flow: "tally" }))
    for (const { seq } of await client.history(id)) outline(await client.snapshot(id, seq));
  const database = await connect(store);
  try {
    const [counts] = await (database.all ?? database.query)(`SELECT (SELECT count(*) FROM segno_parts) AS parts,
      (SELECT count(*) FROM segno_holds JOIN segno_runs ON id = run WHERE end_seq IS NULL OR end_seq > oldest) AS needed`);
    assert.equal(counts.parts, counts.needed, "a part that nothing needs was kept");
    return { parts: counts.parts };
  } finally {
    await database.close();
  }
}

/**
 * With a `server`, three workers share PostgreSQL, and at intervals one is frozen, the database is restarted, and all
 * connections go silent. Without, one worker has a SQLite file. A second build of the flows is rolled out on the way.
 * It throws if a promise is broken, and else gives what it counted.
 */
export async function soak({ folder, kills, server }) {
  const place = server ? await server.database() : path.join(folder, "runs.db");
  const logFile = path.join(folder, "log");
  writeFileSync(logFile, "");
  const builds = await compileBuilds(folder);
  const relay = server && (await startRelay(place));
  const counts = { kills, freezes: 0, restarts: 0, silences: 0 };
  const [alive, frozen, crashes] = [new Set(), new Set(), []];
  let lives = 0;

  function spawn(build = 1, mode = "busy") {
    const name = `w${++lives}`;
    const child = fork(builds[build - 1], [relay?.url ?? place, logFile, name, mode], {
      execArgv: [],
      stdio: ["ignore", 1, 2, "ipc"],
    });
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

  async function replace(index, build, mode) {
    workers[index].child.kill("SIGKILL");
    await workers[index].exited;
    workers[index] = spawn(build, mode);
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
    await silence();
  }

  /** No worker is killed until each has got over it by itself. */
  async function silence() {
    for (const { name } of workers) frozen.add(name);
    relay.silence({ isServerTold: counts.silences++ % 2 === 1 });
    await delay(100);
    const [from, since] = [statSync(logFile).size, performance.now()];
    const hasRecovered = ({ name }) =>
      entriesIn(logFile, from).some(({ worker, started }) => worker === name && started);
    while (!workers.every(hasRecovered)) {
      assert.ok(performance.now() - since < STUCK, "a worker did not get over silent connections");
      await delay(200);
    }
  }

  /** The workers on PostgreSQL turn to the new build one by one, so that the two run side by side for half the soak. */
  const buildFor = (index, kill) => (kill + 1 > (kills * (index + 1)) / (workers.length + 1) ? 2 : 1);

  let client;
  try {
    await ready();
    for (let kill = 0; kill < kills; kill++) {
      const index = Math.floor(Math.random() * workers.length);
      // Some die while they open the store.
      if (kill % 8 === 7) await delay(Math.random() * 400);
      else await workers[index].ready.then(someWork);
      await replace(index, buildFor(index, kill));
      if (server && kill % 50 === 2) await disturb();
    }
    for (const index of workers.keys()) await replace(index, 2, "quiet");
    await ready();
    const store = server ? postgresStore(place) : sqliteStore(place);
    client = await openEngine({ flows: [], store });
    const ids = (await client.list({ flow: "tally" })).map(({ id }) => id);
    for (const id of ids) await client.signal(id, "close").catch(({ code }) => assert.equal(code, "SEGNO_RUN_ENDED"));
    for (const id of ids) await client.result(id);

    const entries = entriesIn(logFile);
    assert.deepEqual([crashes, entries.filter(({ problem }) => problem)], [[], []]);
    const calls = entries.filter(({ step }) => step);
    const parked = entries.filter((entry) => entry.parked).length;
    const stored = { ...(await checkRuns(client, entries)), ...(await checkParts(client, store)) };
    return { ...counts, parked, ...stored, ...checkSteps(calls, frozen) };
  } finally {
    await client?.close();
    for (const child of alive) child.kill("SIGKILL");
    await Promise.all(workers.map(({ exited }) => exited));
    relay?.close();
  }
}
