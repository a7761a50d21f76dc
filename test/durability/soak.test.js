import { expect, onTestFinished, test } from "vitest";
import { startPostgres } from "./postgres.js";
import { soak } from "./soak/soak.js";
import { scratchFolder } from "./support.js";

const folders = [scratchFolder(), scratchFolder()];

test("a lone SQLite engine that is killed goes on at once, and loses nothing", async () => {
  expect((await soak({ folder: folders[0], kills: 8 })).runs).toBeGreaterThan(0);
});

test("three PostgreSQL workers outlast kills, a freeze, a restart, silent connections and a deploy", async () => {
  const server = await startPostgres();
  onTestFinished(() => server.stop());
  const counts = await soak({ folder: folders[1], kills: 4, server });
  expect(counts).toMatchObject({ freezes: 1, restarts: 1, silences: 1 });
  expect(counts.runs).toBeGreaterThan(0);
});
