// Chromium, for the tests that need a real browser.
import { accessSync, constants } from "node:fs";
import path from "node:path";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, describe, test } from "vitest";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome.exe"];

const HOW_TO_INSTALL =
  "Chromium was not found. Install it (on Debian: apt-get install chromium), or set CHROMIUM to the path of a " +
  "Chromium or Chrome.";

function isProgram(file) {
  try {
    accessSync(file, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** The browser that CHROMIUM names, or else the first on PATH. */
export function findChromium({ CHROMIUM, PATH = "" } = process.env) {
  const onPath = NAMES.flatMap((name) => PATH.split(path.delimiter).map((folder) => path.join(folder, name)));
  return (CHROMIUM ? [CHROMIUM] : onPath).find(isProgram);
}

export function launchChromium() {
  const executablePath = findChromium();
  if (executablePath === undefined) throw new Error(HOW_TO_INSTALL);
  const quiet = ["background-networking", "component-update", "sync", "quic", "gpu"].map((name) => `--disable-${name}`);
  return chromium.launch({ executablePath, args: [...quiet, "--no-first-run"] });
}

/**
 * A `describe` whose tests share one browser, which `body` gets by calling its argument inside a test. Without
 * Chromium the suite fails in CI; elsewhere it is skipped, and says how to install it.
 */
export function describeInBrowser(name, body) {
  describe(name, () => {
    if (findChromium() === undefined && !process.env.CI) {
      process.stderr.write(`Skipping "${name}". ${HOW_TO_INSTALL}\n`);
      return void test.skip(HOW_TO_INSTALL, () => {});
    }
    let browser;
    beforeAll(async () => void (browser = await launchChromium()));
    afterAll(() => browser?.close());
    body(() => browser);
  });
}
