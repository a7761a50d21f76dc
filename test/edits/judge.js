// Deploys an edit under a waiting run, on a real engine. The run must be refused or right, and not refused if it is safe.
import { memoryStore, openEngine, virtualClock } from "segno/flow";
import { compileScript, runScript } from "../support/compile.js";
import { EDITS, isWellFormed } from "./edits.js";
import { deedsOf, Dice, newFlow, sourceOf } from "./flows.js";

const EDITS_OF_EACH_FLOW = 10;
const nameOf = (deed) => deed.split("@")[0];

function versionOf(flow, filename) {
  const source = sourceOf(flow);
  return { source, code: compileScript(source, { filename }), deeds: deedsOf(flow.body) };
}

/** Runs `before` through this many waits, and the rest under `after`. */
async function deploy(before, after, waitsBefore) {
  const seen = { steps: [], waits: [], wrongValues: [] };
  const tools = {
    did: (name, pass) => (seen.steps.push(pass === undefined ? name : `${name}@${pass}`), name),
    check: (value, name) => void (value === name || seen.wrongValues.push(`${value} in place of ${name}`)),
  };
  const [store, clock] = [memoryStore(), virtualClock(0)];

  async function runUnder({ code }, signals, begin) {
    const flow = runScript(code, { tools });
    const engine = await openEngine({ flows: [flow], store, clock, onError() {} });
    await begin?.(engine, flow);
    for (let sent = 0; ; sent++) {
      const run = await atRest(engine);
      if (run.status !== "waiting" || sent === signals) return (await engine.close(), run);
      const { name } = run.waitingFor[0];
      seen.waits.push(name);
      await engine.signal("run", name, name);
    }
  }

  const saved = await runUnder(before, waitsBefore, (engine, flow) => engine.start(flow, { yes: true }, { id: "run" }));
  return { ...seen, waitedAt: saved.waitingFor.map(({ name }) => name), end: await runUnder(after, 100) };
}

/** The run's state once it has stopped changing. Nothing here takes real time, so that is a matter of turns. */
async function atRest(engine) {
  for (;;) {
    for (let turn = 0; turn < 4; turn++) await new Promise(setImmediate);
    const run = await engine.status("run");
    if (run.status !== "running") return run;
  }
}

/** Why the outcome is wrong, if it is. */
function faultIn({ steps, waits, wrongValues, end }, before, after) {
  if (wrongValues.length > 0) return `a variable holds ${wrongValues[0]}`;
  // The stored callbacks of two passes look alike once the new code has no loop.
  const isOnce = (deed) => deed.includes("@") || !before.deeds.includes(`${deed}@1`);
  const twice = steps.find((deed, i) => steps.indexOf(deed) < i && isOnce(deed));
  if (twice) return `${twice} ran twice`;
  if (end.status !== "completed") return end.status === "parked" ? undefined : `it is ${end.status}`;
  for (const name of new Set(before.deeds.map(nameOf))) {
    const [then, now, done] = [before.deeds, after.deeds, [...steps, ...waits]].map((deeds) =>
      deeds.filter((deed) => nameOf(deed) === name),
    );
    if (now.length > 0 && done.length !== then.length && done.length !== now.length)
      return `${name} ran ${done.length} times`;
  }
  return undefined;
}

/** Judges `count` edits, each at one wait of its flow. */
export async function judge(count, seed) {
  const tally = { edits: 0, resumed: 0, refused: 0, promised: 0, faults: [] };
  for (let n = 0; tally.edits < count; n++) {
    const dice = new Dice(seed * 100_000 + n);
    const flow = newFlow(dice);
    const filename = `/checkout/flow-${seed}-${n}.js`;
    const before = versionOf(flow, filename);
    const waits = before.deeds.filter((deed) => deed.startsWith("w")).length;
    for (let tries = 0; tries < EDITS_OF_EACH_FLOW && tally.edits < count; tries++) {
      const edited = structuredClone(flow);
      const kinds = Array.from({ length: 1 + Number(dice.below(3) === 0) }, () => dice.pick(Object.keys(EDITS)));
      const promises = kinds.map((kind) => EDITS[kind](edited, dice));
      if (promises.includes(undefined) || !isWellFormed(edited)) continue;
      const after = versionOf(edited, filename);
      tally.edits++;
      const outcome = await deploy(before, after, dice.below(waits));
      const isRefused = outcome.end.status === "parked";
      // A new step in a loop reads its counter, which the old code may have had no more use for.
      const lacksCounter = /needs the variable i, which was not live/.test(outcome.end.error);
      const isPromised = !lacksCounter && promises.every((isSafeAt) => isSafeAt(outcome.waitedAt));
      tally[isRefused ? "refused" : "resumed"]++;
      tally.promised += Number(isPromised);
      const fault = faultIn(outcome, before, after) ?? (isRefused && isPromised && "a safe edit was refused");
      const what = `After "${kinds.join('" and "')}" at ${outcome.waitedAt}, ${fault}. ${outcome.end.error ?? ""}`;
      if (fault) tally.faults.push([what, before.source, after.source].join("\n\n"));
    }
  }
  return tally;
}
