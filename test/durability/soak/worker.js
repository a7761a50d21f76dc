// The process that the soak kills: an engine, and a client that keeps starting and signalling runs.
// The soak edits this text to make a second build.
// Its arguments are the store, the log, a name, and "quiet" if it is to start nothing.
import { appendFileSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { all, child, flow, openEngine, race, sleep, step, waitFor } from "segno/flow";
import { postgresStore } from "segno/flow/postgres";
import { sqliteStore } from "segno/flow/sqlite";

const [place, logFile, name, mode] = process.argv.slice(2);
const isShared = place.startsWith("postgres:");
const BUILD = 1;
const log = (entry) => appendFileSync(logFile, `\n${JSON.stringify({ worker: name, build: BUILD, ...entry })}`);

/** A step that logs each call. Its argument is random, so a replay would change it. */
function work(label, value) {
  "use cps";
  const argument = Math.random();
  const call = async ({ runId, idempotencyKey, attempt }) => {
    log({ run: runId, step: label, key: idempotencyKey, argument });
    await delay(argument * 4);
    if (argument < 0.1 && attempt === 1) throw new Error("try again");
    return value;
  };
  return step(label, call, { retry: { delay: 5 } });
}

const square = flow("square", (n) => {
  "use cps";
  return work("0 square", n * n);
});

const tally = flow("tally", (n) => {
  "use cps";
  let sum = 0;
  const heard = [];
  // Half the runs are large enough to be stored in parts, some of which they soon let go of.
  const noteOf = (i) => `${n}.${i} `.repeat(n % 2 === 0 ? 1200 : 1);
  let notes = [noteOf(-2), noteOf(-1)];
  try {
    for (const i of [0, 1, 2]) {
      sum += work(`${i} add`, n + i);
      notes = [notes[1], noteOf(i)];
    }
    sleep(5);
    all([() => void (sum = child(square, n) + sum), () => void (sum = work("3 branch", 1000) + sum)]);
    const hear = () => {
      for (;;) heard.push(waitFor("number"));
    };
    race([hear, () => waitFor("close")]);
  } finally {
    work("4 finally");
  }
  return { sum, heard, hasNotes: notes[0] === noteOf(1) && notes[1] === noteOf(2), build: BUILD };
});

const options = {
  flows: [tally, square],
  store: isShared ? postgresStore(place) : sqliteStore(place),
  history: 3,
  // A lone engine must go on without waiting for its dead forerunner's leases.
  lease: isShared ? 1000 : 3_600_000,
  onError({ code, message }) {
    // While no newer engine is alive, an old one may be offered a run that only the new build fits.
    if (code === "SEGNO_RUN_PARKED" && BUILD === 1) log({ parked: message });
    // At its end the soak closes every run, and some have been closed already.
    else if (code !== "SEGNO_STORE_FAILED" && !/never took: 1 named "close"\./.test(message)) log({ problem: message });
  },
};
process.on("disconnect", () => process.exit());
const engine = await openEngine(options);
process.send("ready");

for (let n = 0; mode !== "quiet"; n++) {
  const id = `${name}-${n}`;
  try {
    await engine.start(tally, n, { id });
    log({ started: id });
    for (const number of [1, 2, 3]) {
      await delay(Math.random() * (isShared ? 60 : 10));
      await engine.signal(id, "number", number);
      log({ signalled: id, number });
    }
    await engine.signal(id, "close");
  } catch ({ code, message }) {
    if (code !== "SEGNO_STORE_FAILED") log({ problem: message });
    await delay(50);
  }
}
