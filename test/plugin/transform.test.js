// Each snapshot shows a construct's input, output and result side by side. Node, uncompiled, checks the result.
import { stripVTControlCharacters } from "node:util";
import { cps, letCC } from "segno";
import { expect, test } from "vitest";
import { compileScript, runScript } from "../support/compile.js";
import { thrownBy } from "../support/errors.js";
import { CONSTRUCTS, REJECTIONS } from "./constructs.js";

const pause = cps((value) => letCC((k) => k(value)));
const section = (title, text, language = "") => `## ${title}\n\n\`\`\`\`${language}\n${text}\n\`\`\`\`\n`;

test.each(Object.entries(CONSTRUCTS))("%s", async (name, body) => {
  const input = `function main(pause) {\n  "use cps";\n${body.replace(/^/gm, "  ")}\n}`;
  const output = compileScript(input);
  const mainOf = (code) => runScript(`"use strict";${code}; return main;`);
  const result = mainOf(output)(pause);
  expect(result).toEqual(mainOf(input)((value) => value));
  expect(compileScript(output)).toBe(compileScript(output, { options: { all: true } }));
  expect(compileScript(output).replace(/\s+/g, "")).toBe(output.replace(/\s+/g, ""));
  const page = [
    section("Input", input, "js"),
    section("Output", output, "js"),
    section("Result", JSON.stringify(result)),
  ];
  await expect(page.join("\n")).toMatchFileSnapshot(`snapshots/${name}.md`);
});

test.each(Object.entries(REJECTIONS))("%s is rejected", async (name, input) => {
  const error = thrownBy(() => compileScript(input));
  expect(error.code).toBe("SEGNO_UNSUPPORTED");
  const page = [section("Input", input, "js"), section("Error", stripVTControlCharacters(error.message))];
  await expect(page.join("\n")).toMatchFileSnapshot(`snapshots/rejected-${name}.md`);
});
