// Runs a random program compiled and uncompiled, and throws if the two differ.
import assert from "node:assert/strict";
import fc from "fast-check";
import { configure, letCC, promptTag, reset, shift } from "segno";
import { amb, findAll } from "segno/amb";
import { compileAndRun, compileScript, runScript } from "../support/compile.js";
import { print, programs } from "./programs.js";

class Escape {
  constructor(owner, value) {
    Object.assign(this, { owner, value });
  }
}

class Base {
  get(value) {
    return { list: [value, this === box] };
  }
}
const box = new Base();

const text = (value) =>
  JSON.stringify(value, (_key, item) => (item === undefined || typeof item === "number" ? String(item) : item));

const shared = {
  text,
  box,
  Base,
  Stack: class extends Array {},
  short: (value) => (typeof value === "string" ? value.slice(0, 5) : value),
  // Uncompiled, an escape is an exception that every `catch` passes on.
  passEscape(error) {
    if (error instanceof Escape) throw error;
    return error instanceof Error ? (error.code ?? error.name) : error;
  },
};

function escape(body) {
  const k = (value) => {
    throw new Escape(k, value);
  };
  try {
    return body(k);
  } catch (error) {
    if (error instanceof Escape && error.owner === k) return error.value;
    throw error;
  }
}

/** The uncompiled program's result for every sequence of choices, each from a fresh run. */
function oracle(main, options, prefix = []) {
  const taken = [];
  const choose = () => (taken.push(prefix[taken.length] ?? 0), options[taken.at(-1)]);
  const results = [main({ ...shared, pause: (value) => value, choose, escape })];
  for (let i = taken.length - 1; i >= prefix.length && options.length > 1; i--)
    results.push(...oracle(main, options, [...taken.slice(0, i), 1]));
  return results;
}

const runners = compileAndRun(
  `"use cps";
  const tag = promptTag();
  const pause = (value) => letCC((k) => k(value));
  // Under shift, each branch returns to its own caller, so an escape must reach no further than the reset.
  const tools = (choose, escape = letCC) => ({ ...shared, pause, choose, escape });
  return {
    once: (main) => [main(tools(() => pause(1)))],
    byShift: (main) => reset(() => [main(tools(() => shift((k) => [...k(0), ...k(1)], tag), (body) => letCC(body, tag)))], tag),
    byAmb: (main) => findAll(() => main(tools(() => amb([0, 1])))),
  };`,
  { shared, letCC, promptTag, reset, shift, amb, findAll },
);

export function compare(tree, { multiShot, strict, all }) {
  const source = `${strict ? '"use strict";' : ""}\nreturn ${print(tree, { closable: !multiShot })}`;
  const expected = oracle(runScript(source), multiShot ? [0, 1] : [1]);
  const main = runScript(compileScript(source, { options: { all } }));
  for (const stackBudget of [undefined, 0, 7]) {
    const previous = configure({ stackBudget });
    try {
      for (const name of multiShot ? ["byShift", "byAmb"] : ["once"]) {
        assert.deepEqual(runners[name](main), expected, `${name} differs at budget ${stackBudget}:\n${source}`);
      }
    } finally {
      configure(previous);
    }
  }
}

export const agreesWithNode = fc.property(
  programs,
  fc.record({ multiShot: fc.boolean(), strict: fc.boolean(), all: fc.boolean() }),
  compare,
);
