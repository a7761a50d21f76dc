// pgbouncer on loopback, in front of a test's server.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { eventually } from "../lib/flow/support.js";
import { freePort, sql } from "./postgres.js";

const env = { ...process.env, PATH: `${process.env.PATH}${path.delimiter}/usr/sbin` };

/** CI must have it. Elsewhere its tests are skipped if it is not installed. */
export const hasPooler = Boolean(process.env.CI) || spawnSync("pgbouncer", ["--version"], { env }).status === 0;

/** Gives the URL of the same database through the pooler, and the way to stop it. */
export async function startPooler(url, settings = {}) {
  const folder = mkdtempSync(path.join(tmpdir(), "segno-pooler-"));
  chmodSync(folder, 0o755);
  const [users, file, port] = [path.join(folder, "users"), path.join(folder, "pool.ini"), await freePort()];
  const all = {
    listen_addr: "127.0.0.1",
    listen_port: port,
    unix_socket_dir: "",
    auth_type: "plain",
    auth_file: users,
    pool_mode: "transaction",
    // Each transaction then gets another session than the last.
    server_round_robin: 1,
    ...settings,
  };
  const lines = ["[databases]", `* = host=127.0.0.1 port=${new URL(url).port}`, "[pgbouncer]"];
  writeFileSync(users, '"postgres" "password"\n');
  writeFileSync(file, [...lines, ...Object.entries(all).map((pair) => pair.join(" = ")), ""].join("\n"));
  const user = process.getuid?.() === 0 ? ["-u", "postgres"] : [];
  const child = spawn("pgbouncer", [...user, file], { env, stdio: "ignore", timeout: 300_000, killSignal: "SIGKILL" });
  await once(child, "spawn");
  const pooled = Object.assign(new URL(url), { port }).href;
  await eventually(() => sql(pooled, "SELECT 1"));
  return { url: pooled, stop: () => (child.kill("SIGKILL"), rmSync(folder, { recursive: true })) };
}
