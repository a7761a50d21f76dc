// Runs a random program in the model and compiled, and throws if the two differ.
import assert from "node:assert/strict";
import fc from "fast-check";
import * as segno from "segno";
import { amb, fail, findAll } from "segno/amb";
import { deserialize, serialize } from "segno/snapshot";
import { compileAndRun, compileScript, runScript } from "../support/compile.js";
import { Unspecified } from "./machine.js";
import { runInModel } from "./operators.js";
import { print, programs } from "./programs.js";

const shown = (value) => (typeof value === "object" && value !== null ? (value.code ?? value.name) : String(value));

/** What a run has done so far. It is an object, so nothing rewinds it. */
let world;

const tools = {
  note: (place, value) => void world.trace.push(`${place}: ${shown(value)}`),
  fuel: () => world.fuel-- > 0,
  chance: () => world.chances++ % 3 !== 1,
  total: (answers) => answers.reduce((sum, answer) => 2 * sum + answer, 0) % 1000,
};

async function traceOf(run) {
  world = { trace: [], fuel: 12, chances: 0, waits: 0 };
  const ending = await run();
  return [...world.trace, "error" in ending ? `threw ${shown(ending.error)}` : `gave ${shown(ending.value)}`];
}

function nextWait(value) {
  if (++world.waits === world.abortAt) world.controller.abort("aborted");
  return value;
}

class Stored {
  constructor(k, value) {
    Object.assign(this, { k, value });
  }
}

const top = segno.promptTag("top");
const { pause, store, drive } = compileAndRun(
  `"use cps";
  const { reset, shift, wait } = require("segno");
  const pause = (value) => wait(nextWait(value));
  const store = (value) => shift((k) => new Stored(k, value), top);
  function drive(main, copy) {
    let result = reset(main, top);
    while (result instanceof Stored) result = copy(result.k)(result.value);
    return result;
  }
  return { pause, store, drive };`,
  { nextWait, Stored, top },
  { filename: "driver.js" },
);

const { abort, handle, letCC, on, reset, shift } = segno;
const effects = [segno.effect("a"), segno.effect("b")];
const bindings = [segno.dynamic(0), segno.dynamic(0)];
const operators = { abort, handle, letCC, on, reset, shift, amb, fail, findAll, pause, store, effects, bindings };
const names = { ...tools, ...operators, top, a: effects[0], b: effects[1], c: bindings[0], d: bindings[1] };
// The task is outside the snapshot, so a cancellation that is under way cannot be stored.
const throughBytes = (k) => (world.controller.signal.aborted ? k : deserialize(serialize(k, { names }), { names }));

/** How many programs were judged, and how many did something that the manual leaves open. */
export const counts = { judged: 0, unspecified: 0 };

/** `source` is a function in the model's language. The task that runs it is aborted at its wait number `abortAt`. */
export async function compare(source, { isStorable = false, abortAt = Infinity } = {}) {
  let expected;
  try {
    expected = await traceOf(() => runInModel(source, tools, abortAt));
  } catch (error) {
    if (error instanceof Unspecified) return void counts.unspecified++;
    throw error;
  }
  const code = compileScript(`"use cps";\nreturn ${source}`, { filename: `program-${counts.judged++}.js` });
  const main = runScript(code, { ...tools, ...operators, root: top });
  for (const [stackBudget, copy] of [[undefined], [0], [7], ...(isStorable ? [[undefined, throughBytes]] : [])]) {
    const previous = segno.configure({ stackBudget });
    const actual = await traceOf(() => {
      Object.assign(world, { abortAt, controller: new AbortController() });
      return segno.runAbortable(world.controller.signal, drive, main, copy ?? ((k) => k)).then(
        (value) => ({ value }),
        (error) => ({ error }),
      );
    });
    segno.configure(previous);
    const how = `at budget ${stackBudget}${copy ? ", through snapshots" : ""}, aborted at wait ${abortAt}`;
    assert.ok(actual.join() === expected.join(), `${source}\n${how}\nmodel:    ${expected}\ncompiled: ${actual}`);
  }
}

export const agreesWithModel = fc.asyncProperty(
  programs,
  fc.record({ isStorable: fc.boolean(), abortAt: fc.constantFrom(Infinity, Infinity, 1, 2, 3, 5) }),
  (tree, options) => compare(print(tree, options), options),
);
