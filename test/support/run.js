import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../../", import.meta.url));

/** Runs a command to its end, and gives `{ code, stdout, stderr }` whether or not it succeeds. */
export function run(command, args, options = {}) {
  return new Promise((resolve) => {
    const settings = {
      cwd: ROOT,
      maxBuffer: 2 ** 28,
      ...options,
      env: { ...process.env, NO_COLOR: "1", ...options.env },
    };
    execFile(command, args, settings, (error, stdout, stderr) =>
      resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
  });
}

/** Runs a file as a user does, with the loader. */
export const runFile = (file, args = [], options = {}) =>
  run(
    process.execPath,
    ["--import", new URL("../../dist/plugin/register.js", import.meta.url).href, file, ...args],
    options,
  );
