import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { expect, onTestFinished } from "vitest";
import { createApp } from "segno/web";
import { ROOT } from "../support/run.js";

/** Starts the demo in a process of its own, as `npm run demo` does. */
export async function startDemo(env) {
  const child = spawn(process.execPath, ["--import", "./dist/plugin/register.js", "examples/web/main.tsx"], {
    cwd: ROOT,
    env: { ...process.env, PORT: "0", HOST: "127.0.0.1", ...env },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exited = once(child, "exit");
  const failed = exited.then(([code]) => Promise.reject(new Error(`The demo exited with ${code}.`)));
  const [line] = await Promise.race([once(createInterface({ input: child.stdout }), "line"), failed]);
  const url = new URL(/http:\S+/.exec(line)[0]);
  return { url: url.origin, port: url.port, stop: (signal = "SIGTERM") => (child.kill(signal), exited) };
}

/** Serves an app in this process until the test ends. */
export async function serve(options) {
  const errors = [];
  const app = await createApp({ onError: (error) => errors.push(error), ...options });
  onTestFinished(() => app.close());
  return { app, errors, url: (await app.listen({ port: 0 })).url };
}

/** A tab of a new browser profile. The test fails if the page throws, breaks its policy or warns. */
export async function openTab(browser, url, options = {}) {
  const context = await browser.newContext(options);
  context.setDefaultTimeout(20_000);
  const page = await context.newPage();
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => {
    const isFault = ["error", "warning"].includes(message.type()) && !/Failed to load resource/.test(message.text());
    if (isFault) faults.push(message.text());
  });
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return page;
}

export const eventually = (read) => expect.poll(read, { timeout: 20_000, interval: 20 });

/** Waits until the conversation shows `text`. */
export const sees = (page, text, selector = "#segno-root") =>
  eventually(() => page.locator(selector).innerText()).toMatch(text);

export const button = (page, name) => page.getByRole("button", { name, exact: true });

/** Waits until the page has no event under way. */
export const settled = (page) => page.locator("#segno-root:not([aria-busy])").waitFor({ state: "attached" });

export async function press(page, name) {
  await button(page, name).click();
  await settled(page);
}

export async function enter(page, text) {
  await page.keyboard.type(text);
  await page.keyboard.press("Enter");
  await settled(page);
}

/** The label of what has the keyboard's focus. */
export const focusOf = (page) =>
  page.evaluate(() => {
    const active = document.activeElement;
    return (active.ariaLabel ?? active.labels?.[0]?.innerText ?? active.innerText).trim();
  });
