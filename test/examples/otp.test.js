import { expect, test } from "vitest";
import { runFile } from "../support/run.js";

const OUTPUTS = {
  "key-value": [
    "apples: 5",
    "[log] store crashed: Error: there is no plums to add to",
    "the call failed: Error: there is no plums to add to",
    "a new process: true",
    "total: 9",
  ],
  "worker-pool": [
    "12: 2 × 2 × 3 (try 1)",
    "91: 7 × 13 (try 2)",
    "0: RangeError: 0 has no factorization",
    "97: 97 (try 1)",
    "360: 2 × 2 × 2 × 3 × 3 × 5 (try 1)",
    "1001: 7 × 11 × 13 (try 2)",
    "5 crashes, and 3 workers are running",
  ],
  chat: [
    "first  < nickname?",
    "first  < * host joined",
    "second < nickname?",
    "second < nickname?",
    "second < * guest joined",
    "second < guest: hello",
    "first  < * guest joined",
    "first  < guest: hello",
    "first  < * guest left",
    "first  < * the server is closing",
  ],
};

test.each(Object.keys(OUTPUTS))("examples/otp/%s.ts", async (name) => {
  const result = await runFile(`examples/otp/${name}.ts`, [], { timeout: 60_000 });
  expect(result).toEqual({ code: 0, stdout: `${OUTPUTS[name].join("\n")}\n`, stderr: "" });
});
