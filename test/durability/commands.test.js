// Deploys and the `segno flows` commands, in processes of their own.
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { flow, openEngine, waitFor } from "segno/flow";
import { sqliteStore } from "segno/flow/sqlite";
import { expect, onTestFinished, test } from "vitest";
import { eventually } from "../lib/flow/support.js";
import { ROOT, run, runFile } from "../support/run.js";
import { scratchFolder } from "./support.js";

const folder = scratchFolder();
const write = (name, text) => writeFileSync(path.join(folder, name), text);

const flows = (store, ...args) =>
  run(process.execPath, [path.join(ROOT, "dist/plugin/cli.js"), "flows", ...args], {
    cwd: folder,
    env: { SEGNO_STORE: store },
  });

const json = async (...args) => JSON.parse((await flows(...args, "--json")).stdout);

const deploy = (body, rest = "") =>
  write(
    "order.ts",
    `import { flow, step, waitFor } from "segno/flow";
     export const order = flow("order", (euros: number) => { "use cps"; ${body} });
     ${rest}`,
  );

write(
  "serve.ts",
  `import { openEngine } from "segno/flow";
   import { sqliteStore } from "segno/flow/sqlite";
   import * as code from "./order.ts";
   const engine = await openEngine({ flows: [code.order], store: sqliteStore("deploys.db"), migration: code.migration });
   const id = await engine.start(code.order, 12, { id: process.argv[2] });
   if (process.argv[3] === "pay") await engine.signal(id, "paid");
   if (process.argv[3] === "open") while ((await engine.status(id)).status !== "waiting");
   else console.log(await engine.result(id).catch((error) => error.code));
   await engine.close();`,
);
const serve = (...args) => runFile("serve.ts", args, { cwd: folder });

test("runs follow an edit, are parked by one that does not fit, and go on after a migration", async () => {
  deploy(`waitFor("paid"); return euros + " euros";`);
  await Promise.all([serve("a", "open"), serve("b", "open")]);

  deploy(`step("before", () => console.log("before")); waitFor("paid"); return step("after", () => euros + " EUR");`);
  expect(await flows("deploys.db", "check", "order.ts")).toEqual({
    code: 0,
    stdout: expect.stringMatching(
      /^step\("before"\) at .*order:2 is new, and 2 runs will skip it: (a, b|b, a)\n2 of 2 unfinished runs can resume with this code.\n$/,
    ),
    stderr: "",
  });
  expect((await serve("a", "pay")).stdout).toBe("12 EUR\n");

  const needsCents = `const cents = step("convert", () => euros * 100); waitFor("paid"); return cents + " cents";`;
  deploy(needsCents);
  const check = await flows("deploys.db", "check", "order.ts", "--json");
  const problem = expect.stringMatching(/flow\("order"\).*order\.ts.*cents/);
  expect([check.code, JSON.parse(check.stdout)]).toEqual([
    1,
    { checked: 1, problems: [{ id: "b", flow: "order", error: problem }], skipped: [] },
  ]);
  expect(await serve("b", "pay")).toEqual({ code: 0, stdout: "SEGNO_RUN_PARKED\n", stderr: problem });
  expect(await json("deploys.db", "list", "--status", "parked")).toMatchObject([{ id: "b", error: problem }]);

  deploy(needsCents, "export const migration = { variable: ({ variables }) => ({ value: variables.euros * 100 }) };");
  expect((await flows("deploys.db", "check", "order.ts")).code).toBe(0);
  expect((await serve("b")).stdout).toBe("1200 cents\n");
});

test("the commands steer an engine in another process", async () => {
  const poll = flow("poll", (topic) => {
    "use cps";
    const vote = waitFor("vote");
    return [topic, vote];
  });
  const store = path.join(folder, "commands.db");
  const engine = await openEngine({ flows: [poll], store: sqliteStore(store) });
  onTestFinished(() => engine.close());
  for (const id of ["a", "b\u001b[2J"]) await engine.start(poll, "lunch", { id });
  await eventually(async () => expect((await engine.list({ status: "waiting" })).length).toBe(2));

  const [listed, shown, data] = await Promise.all([
    flows("", "list", "--store", store),
    flows(store, "show", "a"),
    json(store, "show", "a"),
  ]);
  expect(listed.stdout.replace(/\d{4}-\S+Z/g, "1970-01-01T00:00:00Z").split("\n")).toEqual([
    "ID        FLOW  STATUS   UPDATED               DETAIL",
    'a         poll  waiting  1970-01-01T00:00:00Z  signal "vote"',
    'b\\x1b[2J  poll  waiting  1970-01-01T00:00:00Z  signal "vote"',
    "",
  ]);
  expect(shown.stdout).toMatch(/^a: poll, waiting\n[^]*\n1 .* began [^]*commands\.test\.js:\d+.*\n +topic = "lunch"/);
  expect([data.history.length, data.stacks[0].at(-1).variables]).toEqual([2, { topic: '"lunch"' }]);

  expect(await json(store, "signal", "a", "vote", '{"for":"soup"}')).toEqual({ id: "a", signal: "vote" });
  expect(await engine.result("a")).toEqual(["lunch", { for: "soup" }]);
  expect((await flows(store, "rewind", "a", "1")).stdout).toBe("Rewound a to 1.\n");
  expect(await json(store, "cancel", "a")).toEqual({ id: "a", cancelled: true });
  await expect(engine.result("a")).rejects.toMatchObject({ code: "SEGNO_RUN_CANCELLED" });

  const mistakes = [
    [["", "list"], 2, "SEGNO_STORE"],
    [["typo.db", "list"], 2, "There is no file typo.db"],
    [[store, "lsit"], 2, 'no command "flows lsit"'],
    [[store, "list", "--force"], 2, "no option --force"],
    [[store, "rewind", "a"], 2, "takes ID SEQ"],
    [[store, "signal", "a", "vote", "soup"], 2, "must be JSON"],
    [[store, "show", "z"], 1, 'no run "z"'],
  ];
  expect(await Promise.all(mistakes.map(([args]) => flows(...args)))).toEqual(
    mistakes.map(([, code, message]) => ({ code, stdout: "", stderr: expect.stringContaining(message) })),
  );
});

test("segno/flow needs no driver, and a store that does says how to install it", async () => {
  const project = mkdtempSync(path.join(tmpdir(), "segno-no-peers-"));
  onTestFinished(() => rmSync(project, { recursive: true }));
  mkdirSync(path.join(project, "node_modules/segno"), { recursive: true });
  for (const part of ["package.json", "dist/runtime", "dist/lib"])
    cpSync(path.join(ROOT, part), path.join(project, "node_modules/segno", part), { recursive: true });
  const program = `
    import { memoryStore, openEngine } from "segno/flow";
    import { postgresStore } from "segno/flow/postgres";
    import { sqliteStore } from "segno/flow/sqlite";
    for (const store of [memoryStore(), sqliteStore("runs.db"), postgresStore("postgres://127.0.0.1/runs")])
      console.log(await openEngine({ flows: [], store }).then((engine) => engine.close(), (error) => error.message));`;
  const { stdout } = await run(process.execPath, ["--input-type=module", "--eval", program], { cwd: project });
  expect(stdout).toMatch(/^undefined\n.*"npm install better-sqlite3@12".*\n.*"npm install pg".*\n$/);
});
