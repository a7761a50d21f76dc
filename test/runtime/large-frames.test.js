import { effect, handle, on } from "segno";
import { expect, test } from "vitest";
import { compileAndRun } from "../support/compile.js";

test("resumed frames count against the stack budget by their size", () => {
  const names = Array.from({ length: 300 }, (_, i) => `v${i}`);
  const source = `"use cps";
    const { effect, handle, on } = segno;
    const pause = effect("pause");
    const waiting = [];
    function large() {
      pause();
      const ${names.map((name) => `${name} = waiting.length * 0`).join(", ")};
      return (waiting.length > 0 ? waiting.pop()() : 0) + 1 + ${names.join(" + ")};
    }
    function main() {
      for (let i = 0; i < 2000; i++) handle(large, on(pause, (resume) => void waiting.push(resume)));
      return waiting.pop()();
    }
    return main();`;
  expect(compileAndRun(source, { segno: { effect, handle, on } })).toBe(2000);
});
