// Popular libraries' values live across a restart: by themselves, or by the line that the error message gives.
import { symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "../support/folder.js";
import { ROOT, runFile } from "../support/run.js";

/** A flow that runs `before`, waits while its process is replaced, and returns `after`. */
const program = (top, line, before, after) => `${top}
  import { registerClass } from "segno";
  import { flow, openEngine, step, waitFor } from "segno/flow";
  import { sqliteStore } from "segno/flow/sqlite";
  ${line}
  const job = flow("job", () => { "use cps"; ${before}; return ${after}; });
  const engine = await openEngine({ flows: [job], store: sqliteStore("runs.db"), onError() {} });
  const [mode, id] = process.argv.slice(2);
  if (mode === "start") {
    await engine.start(job, null, { id });
    while ((await engine.status(id)).status === "running") await new Promise(setImmediate);
    if ((await engine.status(id)).status !== "waiting") await engine.result(id).catch((error) => console.log(error.message));
  } else {
    await engine.signal(id, "go", { id: "a" });
    console.log(await engine.result(id).catch((error) => error.message));
  }
  await engine.close();`;

function projectFor(library) {
  const cwd = folderWith({ "package.json": `{ "type": "module" }`, "node_modules/.keep": "" });
  symlinkSync(ROOT, path.join(cwd, "node_modules/segno"), "junction");
  symlinkSync(path.join(ROOT, "node_modules", library), path.join(cwd, "node_modules", library), "junction");
  return async (source, ...args) => {
    writeFileSync(path.join(cwd, "main.js"), source);
    const { stdout, stderr } = await runFile("main.js", args, { cwd });
    return (stdout + stderr).trim();
  };
}

const FAIL = `let error; try { step("check", () => Order.parse({})); } catch (caught) { error = caught; }`;

test.each([
  [
    "an error",
    `import { z } from "zod"; const Order = z.object({ id: z.string() });`,
    `${FAIL}; const order = Order.parse(waitFor("go"))`,
    "[error instanceof z.ZodError, error instanceof Error, Object.keys(error.flatten().fieldErrors), /id/.test(error.message), order.id].join()",
    "true,true,id,true,a",
  ],
  [
    "the result of a failed safeParse",
    `import { z } from "zod"; const Order = z.object({ id: z.string() });`,
    `const parsed = Order.safeParse({}); waitFor("go")`,
    "[parsed.success, parsed.error.issues[0].path].join()",
    "false,id",
  ],
  [
    "an error whose class is out of reach",
    `import { object, string, treeifyError } from "zod"; const Order = object({ id: string() });`,
    `${FAIL}; waitFor("go")`,
    "[error.name, Object.keys(treeifyError(error).properties)].join()",
    "ZodError,id",
  ],
])("zod: %s works by itself", async (_name, top, before, after, result) => {
  const run = projectFor("zod");
  const source = program(top, "", before, after);
  expect([await run(source, "start", "a"), await run(source, "resume", "a")]).toEqual(["", result]);
});

test.each([
  ["decimal.js", `import Decimal from "decimal.js";`, `new Decimal("0.1")`, `value.plus("0.2").toString()`, "0.3"],
  ["dayjs", `import dayjs from "dayjs";`, `dayjs("2030-01-31")`, `value.add(1, "month").format("MM-DD")`, "02-28"],
  [
    "luxon",
    `import { DateTime } from "luxon";`,
    `DateTime.fromISO("2030-03-30T12:00", { zone: "Europe/Paris", locale: "fr" })`,
    `value.plus({ days: 1 }).toFormat("LLLL d HH ZZ")`,
    "mars 31 12 +02:00",
  ],
  ["luxon", `import { Duration } from "luxon";`, `Duration.fromObject({ months: 1 })`, `value.toISO()`, "P1M"],
  [
    "pino",
    `import pino from "pino"; const lines = [];
    const root = pino({ base: { app: "shop" }, timestamp: false }, { write: (line) => lines.push(line.trim()) });`,
    `root.child({ run: 1 }).child({ part: 2 }, { level: "debug" })`,
    `(value.debug("on"), lines.join())`,
    `{"level":20,"app":"shop","run":1,"part":2,"msg":"on"}`,
  ],
])("%s (%#) works by the line in the message", async (library, top, value, after, result) => {
  const run = projectFor(library);
  const before = `const value = ${value}; waitFor("go")`;
  const message = await run(program(top, "", before, after), "start", "a");
  const [line] = /registerClass\((\w+\)|.*\);)/.exec(message) ?? [message];
  const source = program(top, line, before, after);
  expect([await run(source, "start", "b"), await run(source, "resume", "b")]).toEqual(["", result]);
});
