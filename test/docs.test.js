// Every `ts`, `tsx` and `js` block in the README and the docs is a whole program, and is run here.
// - A line of the form `console.log(…); // text` must print that text.
// - A block that begins with `// name.ext` is saved under that name, so that later blocks of the page can import it.
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { ROOT, runFile } from "./support/run.js";

const pages = ["README.md", ...readdirSync(path.join(ROOT, "docs")).map((page) => `docs/${page}`)].filter((page) =>
  page.endsWith(".md"),
);

// Inside the checkout, so that the blocks find the installed packages.
mkdirSync(path.join(ROOT, ".scratch"), { recursive: true });
const scratch = mkdtempSync(path.join(ROOT, ".scratch", "docs-"));
afterAll(() => rmSync(scratch, { recursive: true }));

function blocksOf(page) {
  const text = readFileSync(path.join(ROOT, page), "utf8");
  return Array.from(text.matchAll(/^```(tsx?|js)\n([^]*?)^```/gm), ({ 1: language, 2: code, index }) => {
    const line = text.slice(0, index).split("\n").length;
    return { line, code, name: /^\/\/ ([\w.-]+\.[cm]?[jt]sx?)\n/.exec(code)?.[1] ?? `line-${line}.${language}` };
  });
}

const squeeze = (text) => text.replace(/\s+/g, "").replaceAll("'", '"');

describe.each(pages.filter((page) => blocksOf(page).length > 0))("%s", (page) => {
  const folder = path.join(scratch, path.basename(page, ".md"));
  test.each(blocksOf(page))("the block at line $line runs", async ({ code, name }) => {
    mkdirSync(folder, { recursive: true });
    writeFileSync(path.join(folder, name), code);
    const result = await runFile(name, [], { cwd: folder });
    expect(result).toMatchObject({ code: 0 });
    for (const [, printed] of code.matchAll(/console\.log\(.*; \/\/ (.*)/g))
      expect(squeeze(result.stdout)).toContain(squeeze(printed));
  });
});

test.each(pages)("the links in %s lead to files that exist", (page) => {
  const text = readFileSync(path.join(ROOT, page), "utf8").replace(/```[^]*?```|`[^`\n]*`/g, "");
  const targets = Array.from(text.matchAll(/\]\((?!https?:|#)([^)#]+)/g), ([, target]) =>
    path.join(ROOT, path.dirname(page), target),
  );
  expect(targets.filter((target) => !existsSync(target))).toEqual([]);
});
