// The layer that the engine and other libraries keep their tables in.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { memoryStore } from "segno/flow";
import { postgresStore } from "segno/flow/postgres";
import { sqliteStore } from "segno/flow/sqlite";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { connect } from "../../dist/lib/store/internal.js";
import { startPostgres } from "./postgres.js";

const folder = mkdtempSync(path.join(tmpdir(), "segno-database-"));
let server;
let files = 0;
beforeAll(async () => void (server = await startPostgres({ fsync: "off" })));
afterAll(async () => {
  await server.stop();
  rmSync(folder, { recursive: true });
});

const VERSIONS = ["CREATE TABLE notes (n integer PRIMARY KEY)", "INSERT INTO notes VALUES (1)"];
const notes = async (database) => (await (database.all ?? database.query)("SELECT n FROM notes")).map(({ n }) => n);

describe.each([
  ["sqlite", async () => sqliteStore(path.join(folder, "new", `${++files}.db`))],
  ["postgres", async () => postgresStore(await server.database())],
])("%s", (_kind, createStore) => {
  test("each script runs once, and a newer version is refused", async () => {
    const database = await connect(await createStore());
    await database.migrate("notes", VERSIONS.slice(0, 1));
    await Promise.all([database.migrate("notes", VERSIONS), database.migrate("notes", VERSIONS)]);
    await expect(database.migrate("notes", VERSIONS.slice(0, 1))).rejects.toMatchObject({
      code: "SEGNO_STORE_TOO_NEW",
    });
    expect(await notes(database)).toEqual([1]);
    await database.close();
  });

  test("a migration that fails changes nothing", async () => {
    const database = await connect(await createStore());
    await expect(database.migrate("notes", [...VERSIONS, "NONSENSE"])).rejects.toMatchObject({
      code: "SEGNO_STORE_FAILED",
    });
    await database.migrate("notes", VERSIONS);
    expect(await notes(database)).toEqual([1]);
    await database.close();
  });

  test("it stays open until its last user closes it, and opens again", async () => {
    const store = await createStore();
    const [first, second] = await Promise.all([connect(store), connect(store)]);
    await first.migrate("notes", VERSIONS);
    await first.close();
    await first.close();
    expect(await notes(second)).toEqual([1]);
    await second.close();
    await expect(notes(second)).rejects.toMatchObject({ code: "SEGNO_STORE_FAILED" });
    const third = await connect(store);
    expect(await notes(third)).toEqual([1]);
    await third.close();
  });
});

test("a memory store keeps its state between users", async () => {
  const store = memoryStore();
  const first = await connect(store);
  first.state("notes", () => []).push(1);
  await first.close();
  expect((await connect(store)).state("notes", () => [])).toEqual([1]);
});

test("a SQLite statement works again after it failed", async () => {
  const database = await connect(sqliteStore(":memory:"));
  await database.migrate("notes", VERSIONS);
  const insert = (n) => database.get("INSERT INTO notes VALUES (?) RETURNING n", n).n;
  expect(() => insert(1)).toThrow(/UNIQUE/);
  expect(insert(2)).toBe(2);
});

test("a file that is no database is refused by its path", async () => {
  const file = path.join(folder, "notes.txt");
  writeFileSync(file, "These are notes, and not a database of any kind.".repeat(10));
  await expect(connect(sqliteStore(file))).rejects.toThrow(/notes\.txt failed: file is not a database/);
});

test("a listener comes back after a restart, and reports the gap", async () => {
  const url = await server.database();
  const database = await connect(postgresStore(url));
  const heard = [];
  await database.listen(
    "news",
    (text) => heard.push(text),
    () => heard.push("gap"),
  );
  await server.restart(async () => {
    const error = await connect(postgresStore(url)).catch((thrown) => thrown);
    expect(error.code).toBe("SEGNO_STORE_FAILED");
    expect(error.message).not.toContain("password");
  });
  await vi.waitFor(() => expect(heard).toEqual(["gap"]), 20_000);
  await database.query("SELECT pg_notify('news', $1)", "hello");
  await vi.waitFor(() => expect(heard).toEqual(["gap", "hello"]), 20_000);
  await database.close();
});
