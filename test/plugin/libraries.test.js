import { createRequire } from "node:module";
import { configure } from "segno";
import { expect, test } from "vitest";
import { LIBRARIES, load } from "../../bench/programs/libraries.js";
import { compileScript } from "../support/compile.js";

const require = createRequire(import.meta.url);

test.each(Object.entries(LIBRARIES))(
  "%s, compiled whole, gives the same output at both budgets",
  (_name, { source, input, use }) => {
    const outputOf = (code) => JSON.stringify(use(load(code, require), input()));
    const [expected, compiled] = [outputOf(source()), compileScript(source(), { options: { all: true } })];
    expect(compiled).toContain("segno/internal");
    for (const stackBudget of [undefined, 0]) {
      const previous = configure({ stackBudget });
      const output = outputOf(compiled);
      configure(previous);
      // The outputs run to megabytes, which no diff should print.
      expect(output === expected, `at budget ${stackBudget}`).toBe(true);
    }
  },
);
