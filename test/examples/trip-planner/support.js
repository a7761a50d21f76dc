import { spawn } from "node:child_process";
import { once } from "node:events";
import path from "node:path";
import { createInterface } from "node:readline";
import Database from "libsql";
import { expect, onTestFinished } from "vitest";
import { folderWith } from "../../support/folder.js";
import { ROOT } from "../../support/run.js";

/** A bank that has acted and never answers, so that a test can act in mid-payment. */
export const SILENT_BANK = { BANK_DELAY: "3600000" };

/** The planner in a process of its own, on an empty folder, until the test ends. */
export async function startPlanner(env = {}) {
  const folder = folderWith({});
  let child, exited;
  let errors = "";

  async function start(more) {
    child = spawn(process.execPath, ["--import", "./dist/plugin/register.js", "examples/trip-planner/main.tsx"], {
      cwd: ROOT,
      env: { ...process.env, PORT: "0", TRIP_DATA: folder, BANK_DELAY: "0", ...more },
    });
    child.stderr.on("data", (text) => (errors += text));
    exited = once(child, "exit");
    const failed = exited.then(() => Promise.reject(new Error(`The planner exited. ${errors}`)));
    const [line] = await Promise.race([once(createInterface({ input: child.stdout }), "line"), failed]);
    return new URL(/http:\S+/.exec(line)[0]);
  }
  const stop = (signal) => (child.kill(signal), exited);

  function recordsOf(name) {
    const database = new Database(path.join(folder, `${name}.db`));
    const texts = database.prepare("SELECT value FROM records ORDER BY rowid").pluck().all();
    database.close();
    return texts.map((text) => JSON.parse(text));
  }

  onTestFinished(async () => {
    await stop("SIGKILL");
    expect(errors).toBe("");
  });
  const url = await start(env);
  return {
    url: url.href,
    stop,
    /** Kills it with no warning, and starts it again on the same port. */
    crash: (more) => stop("SIGKILL").then(() => start({ PORT: url.port, ...more })),
    payments: () => recordsOf("bank").map(({ euros }) => euros),
    holds: () => recordsOf("inventory").map(({ item, count }) => `${count} × ${item.slice("0000-00-00 ".length)}`),
  };
}

const textOf = (html) =>
  html
    .replace(/<[^>]*>/g, " ")
    .replace(/\s+/g, " ")
    .trim();

/** A browser with JavaScript off. */
export async function visit(url) {
  let cookie = "";
  let html;

  async function load(target, body) {
    const headers = { cookie, connection: "close" };
    const response = await fetch(new URL(target, url), {
      method: body ? "POST" : "GET",
      body,
      headers,
      redirect: "manual",
    });
    cookie = response.headers.get("set-cookie")?.split(";")[0] ?? cookie;
    if (response.status === 303) return load(response.headers.get("location"));
    expect(response.status).toBe(200);
    html = /<main>[^]*<\/main>/.exec(await response.text())[0];
  }

  await load("");
  const own = /\?segno=[\w-]+/.exec(html)[0];
  const user = {
    text: () => textOf(html),
    /** Submits the form that has `words` in it, with `values` in the controls that have those labels. */
    async submit(words, values = {}) {
      const form = html.match(/<form[^]*?<\/form>/g).find((markup) => markup.includes(words));
      const nameOf = (label) => new RegExp(`>${label}<[^>]* name="([^"]+)"`).exec(form)[1];
      const fields = Object.entries(values).map(([label, value]) => [nameOf(label), value]);
      await load(/action="([^"]+)"/.exec(form)[1].replaceAll("&amp;", "&"), new URLSearchParams(fields));
    },
    pay: (number = "4242 4242 4242 4242") => user.submit("Card number", { "Card number": number }),
    /** Reloads until the page has `words`. */
    sees: (words) => expect.poll(() => load(own).then(user.text), { timeout: 30_000, interval: 50 }).toContain(words),
  };
  return user;
}
