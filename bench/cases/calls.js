// Compiled code that never captures, against the same source uncompiled.
import { readFileSync } from "node:fs";

const program =
  (name, file = "calls") =>
  async (size) => {
    const run = (await import(`../programs/${file}.js`))[name];
    return () => run(size);
  };

/** Stopify takes one script, so the two modules are joined. */
const stopify = (name) => async (size) => {
  const { compile } = (await import("@stopify/continuations")).default;
  const source = ["calls", "imported"]
    .map((file) => readFileSync(new URL(`../programs/${file}.js`, import.meta.url), "utf8"))
    .join("\n")
    .replace(/^(import .*|"use cps";|export )/gm, "")
    // It cannot compile a class, or a declaration in the head of a loop.
    .replace(
      /class Sequence \{\s*fib\(n\)([^]*?\})\s*\}/,
      "function Sequence() {} Sequence.prototype.fib = function (n)$1;",
    )
    .replace("for (let i = 0;", "var i; for (i = 0;");
  const { value: runner } = compile(`${source}\nentry = ${name};`);
  runner.g = {};
  runner.run(() => {});
  return () =>
    new Promise((resolve) =>
      runner.processEvent(
        () => runner.g.entry(size),
        ({ value }) => resolve(value),
      ),
    );
};

const calls = (name, entry, size, quick, atMost) => ({
  name,
  size,
  quick,
  contenders: { plain: program(entry), segno: program(entry), stopify: stopify(entry) },
  targets: [{ against: "plain", atMost }],
});

const callbacks = (name, entry) => ({
  name,
  size: 500_000,
  quick: 10_000,
  contenders: { plain: program(entry, "callbacks"), segno: program(entry, "callbacks") },
});

export default [
  calls("fib", "fib", 35, 25, 1.5),
  calls("tak", "tak", 9, 6, 1.5),
  calls("ackermann", "ackermann", 9, 6, 1.5),
  // This one goes deeper than the stack budget, so its frames keep moving to the heap. Stopify gives no answer there.
  {
    ...calls("ackermann, past the stack budget", "ackermann", 10, 6, 1.5),
    contenders: { plain: program("ackermann"), segno: program("ackermann") },
  },
  calls("recursion through methods", "methods", 35, 25, 2.5),
  calls("recursion through imports", "pong", 35, 25, 2.5),
  calls("loop with no calls", "loop", 100_000_000, 1_000_000, 1.1),
  callbacks("array methods, with callbacks that call nothing", "callbacksThatCompute"),
  callbacks("array methods, with callbacks that make calls", "callbacksThatCall"),
];
