import { expect, test } from "vitest";
import { runFile } from "../support/run.js";

const PRINTED = {
  queens: ["92 solutions. The first:\nQ . . . . . . .\n. . . . Q . . .\n"],
  money: ["SEND + MORE = MONEY\n9567 + 1085 = 10652\n"],
  zebra: ["The Japanese owns the zebra."],
  sudoku: ["8........   812753649\n", ".9....4..   796318452\n"],
  route: ["S•••• ^^^^", "61 steps, at a cost of 75."],
  scheduler: ["Penalty 16:\n   9:00 bug triage (booth)\n  10:00 planning (hall)\n", "Penalty 20:"],
  inference: [": (a → b) → (c → a) → c → b\n", "id id 1 : number\n", "(λx. x)    : no type\n", ": (boolean → a) → a\n"],
  grammar: ["5 parses:", "[she [saw [[the owl] [in [[the park] [with [the telescope]]]]]]]"],
};

test.each(Object.entries(PRINTED))("%s", async (name, texts) => {
  const { code, stdout, stderr } = await runFile(`examples/search/${name}.ts`);
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  for (const text of texts) expect(stdout).toContain(text);
});
