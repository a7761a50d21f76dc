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

const TABLES = ["runs", "checkpoints", "messages", "deployments", "engines", "parts", "holds", "lists"];
let isInstalled = false;

testStore(async () => {
  if (isInstalled) await sql(url, TABLES.map((table) => `DELETE FROM segno_${table};`).join(""));
  isInstalled = true;
  return postgresStore(url);
});
