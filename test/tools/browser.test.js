import path from "node:path";
import * as vite from "vite";
import { expect, onTestFinished, test } from "vitest";
import { describeInBrowser } from "../support/browser.js";
import { folderWith } from "../support/folder.js";
import { ROOT } from "../support/run.js";

describeInBrowser("the browser example, bundled and minified by Vite", (browser) => {
  test("resumes a question a second time after Back", async () => {
    const config = {
      root: path.join(ROOT, "examples/browser"),
      logLevel: "error",
      build: { outDir: folderWith({}), emptyOutDir: true },
    };
    await vite.build(config);
    const server = await vite.preview({ ...config, preview: { host: "127.0.0.1", port: 0 } });
    const page = await browser().newPage();
    onTestFinished(() => page.close().then(() => server.close()));
    await page.goto(server.resolvedUrls.local[0]);
    const after = async (...buttons) => {
      for (const name of buttons) await page.getByRole("button", { name }).click();
      return page.textContent("#text");
    };
    expect(await after("Yes", "No", "Yes")).toBe("It is 6.");
    expect(await after("Back", "Back", "Yes", "No")).toBe("It is 7.");
  });
});
