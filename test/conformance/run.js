// npm run conformance -- PATH [FOLDER…] [--sloppy]
//
// Runs test262 from the checkout at PATH, by default its test/language. Each test becomes the body of a strict
// function. Those that Node passes that way are then compiled, and run at the default stack budget and at 0.
import { fork } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import path from "node:path";
import { parseArgs } from "node:util";

const REQUIRED_PERCENT = 99.8;
const BATCH = 1000;

const { values, positionals } = parseArgs({ allowPositionals: true, options: { sloppy: { type: "boolean" } } });
const [checkout, ...folders] = positionals;
if (checkout === undefined || !existsSync(path.join(checkout, "harness", "assert.js"))) {
  console.error("Give the path of a test262 checkout, kept outside this repository: npm run conformance -- PATH");
  process.exit(2);
}

const files = (folders.length > 0 ? folders : ["test/language"]).flatMap((folder) =>
  readdirSync(path.join(checkout, folder), { recursive: true })
    .filter((file) => file.endsWith(".js") && !file.includes("_FIXTURE"))
    .map((file) => path.join(folder, file))
    .sort(),
);

const results = [];
// A process for each batch, because each test leaves a realm behind.
async function work() {
  while (files.length > 0) {
    const worker = fork(new URL("./worker.js", import.meta.url), { execArgv: [] });
    worker.send({ checkout, files: files.splice(0, BATCH), sloppy: values.sloppy });
    await new Promise((resolve, reject) => {
      worker.on("message", (batch) => results.push(...batch));
      worker.on("exit", (code) => (code === 0 ? resolve() : reject(new Error(`A worker ended with code ${code}.`))));
    });
  }
}
await Promise.all(Array.from({ length: availableParallelism() }, work));

const eligible = results.filter(({ status }) => status === "passed" || status === "failed");
const failed = eligible.filter(({ status }) => status === "failed");
for (const { file, reason } of failed) console.log(`FAIL ${file}\n     ${reason}`);
const percent = (100 * (eligible.length - failed.length)) / eligible.length;
console.log(`\n${results.length} tests; Node passes ${eligible.length} of those that apply.`);
console.log(
  `Compiled, at both budgets: ${eligible.length - failed.length} passed, ${failed.length} failed (${percent.toFixed(2)}%).`,
);
process.exitCode = percent >= REQUIRED_PERCENT ? 0 : 1;
