#!/usr/bin/env node
// The `segno` command.
import { spawn } from "node:child_process";
import { readFileSync, statSync } from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";
import { decodeSource } from "./node/source.js";

const USAGE = `Usage:
  segno run FILE [ARGUMENT…]            Compile a TypeScript or JavaScript program, and run it.
  segno compile FILE [--all]            Print the compiled file. --all compiles unmarked functions too.
  segno compile FILE --dump PASS        Print what the compiler has after that pass.
  segno flows COMMAND …                 Look at stored runs, steer them, and keep their store. See segno flows --help.
`;

class UsageError extends Error {}

function existingFile(command: string, file: string | undefined): string {
  if (file === undefined) throw new UsageError(`"segno ${command}" needs a file.`);
  if (!statSync(file, { throwIfNoEntry: false })?.isFile())
    throw new UsageError(`There is no file ${file}. Check its path.`);
  return path.resolve(file);
}

function run([file, ...args]: string[]): void {
  const loader = new URL("./register.js", import.meta.url).href;
  const child = spawn(process.execPath, [...process.execArgv, "--import", loader, existingFile("run", file), ...args], {
    stdio: "inherit",
  });
  const signals = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
  for (const signal of signals) process.on(signal, () => child.kill(signal));
  child.on("exit", (code, signal) => {
    for (const handled of signals) process.removeAllListeners(handled);
    if (signal === null) process.exitCode = code!;
    else process.kill(process.pid, signal);
  });
}

async function compile(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: { dump: { type: "string" }, all: { type: "boolean" } },
  });
  if (positionals.length > 1) throw new UsageError('"segno compile" takes one file.');
  const file = existingFile("compile", positionals[0]);
  const [{ transformFile }, { PASSES }, { dump }] = await Promise.all([
    import("./transform.js"),
    import("./pipeline.js"),
    import("./dump.js"),
  ]);
  if (values.dump !== undefined && !Object.hasOwn(PASSES, values.dump)) {
    throw new UsageError(`There is no pass "${values.dump}". The passes are ${Object.keys(PASSES).join(", ")}.`);
  }
  let dumped = "// Nothing in this file is compiled.";
  const { code } = transformFile(decodeSource(readFileSync(file)), file, {
    options: { all: values.all },
    jsx: "compile",
    sourceMaps: false,
    afterPass: (name, cx) => void (name === values.dump && (dumped = dump(name, cx))),
  });
  console.log(values.dump === undefined ? code : dumped);
}

async function flows(args: string[]): Promise<void> {
  await import("./register.js");
  const { flowsCommand } = await import("../lib/flow/cli/index.js");
  const code = await flowsCommand(args, async (store) =>
    (await import("../lib/web/stores/install.js")).installWeb(store),
  );
  // A module that `check` loaded may have left a connection open.
  process.stdout.write("", () => process.stderr.write("", () => process.exit(code)));
}

async function main([command, ...args]: string[]): Promise<void> {
  if (command === "run") return run(args);
  if (command === "compile") return compile(args);
  if (command === "flows") return flows(args);
  if (command === "--help" || command === "-h" || command === "help") return console.log(USAGE);
  if (command !== "--version")
    throw new UsageError(command === undefined ? "Give a command." : `There is no command "${command}".`);
  console.log(
    (JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8")) as { version: string }).version,
  );
}

try {
  await main(process.argv.slice(2));
} catch (error) {
  const { message, code } = error as { message: string; code?: string };
  const isUsage = error instanceof UsageError || code?.startsWith("ERR_PARSE_ARGS") === true;
  console.error(isUsage ? `segno: ${message}\n\n${USAGE}` : `segno: ${message}`);
  process.exitCode = isUsage ? 2 : 1;
}
