import { postgresStore } from "segno/flow/postgres";
import { afterAll, beforeAll } from "vitest";
import { testStore } from "../lib/flow/suite/index.js";
import { sql, startPostgres } from "./postgres.js";

let server;
let url;
beforeAll(async () => {
  server = await startPostgres({ fsync: "off" });
  url = await server.database();
});
afterAll(() => server.stop());

let isInstalled = false;

testStore(async () => {
  if (isInstalled) await sql(url, "DELETE FROM segno_runs; DELETE FROM segno_checkpoints; DELETE FROM segno_messages");
  isInstalled = true;
  return postgresStore(url);
});
