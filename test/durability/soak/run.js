// npm run soak -- [--kills N] [sqlite] [postgres]
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";
import { ROOT } from "../../support/run.js";
import { startPostgres } from "../postgres.js";
import { soak } from "./soak.js";

const STORES = ["sqlite", "postgres"];
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { kills: { type: "string", default: "1000" } },
});
const kills = Number(values.kills);
if (!(kills > 0) || positionals.some((store) => !STORES.includes(store))) {
  console.error("Usage: npm run soak -- [--kills N] [sqlite] [postgres]");
  process.exit(2);
}

mkdirSync(path.join(ROOT, ".scratch"), { recursive: true });
for (const store of positionals.length > 0 ? positionals : STORES) {
  const folder = mkdtempSync(path.join(ROOT, ".scratch", "soak-"));
  const server = store === "postgres" ? await startPostgres() : undefined;
  try {
    const start = performance.now();
    const counts = await soak({ folder, kills, server });
    console.log(store, { ...counts, seconds: Math.round((performance.now() - start) / 1000) });
    // After a failure the log stays, to be read.
    rmSync(folder, { recursive: true });
  } finally {
    await server?.stop();
  }
}
