// The choice of a driver, and what must be alike on all of them.
import { cpSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { flow, openEngine, waitFor } from "segno/flow";
import { sqliteStore } from "segno/store/sqlite";
import { describe, expect, test } from "vitest";
import { connect } from "../../dist/lib/store/internal.js";
import { hasWalResetFix } from "../../dist/lib/store/sqlite/drivers/index.js";
import { folderWith } from "../support/folder.js";
import { ROOT, run } from "../support/run.js";
import { add, connecting, DRIVERS, evaluating, IS_LINUX, notesIn, openFiles, openNotes } from "./sqlite.js";

const newFile = () => path.join(folderWith({}), "it's 100%?.db");

const question = flow("question", () => {
  "use cps";
  return waitFor("answer");
});

test("the versions with the WAL-reset fix are known", () => {
  const fixed = ["3.44.6", "3.50.7", "3.51.3", "3.51.10", "3.53.0"];
  expect([...fixed, "3.44.5", "3.45.1", "3.49.9", "3.50.4", "3.51.2"].filter(hasWalResetFix)).toEqual(fixed);
});

test("the default driver has the fix, and prints no warning", async () => {
  const file = newFile();
  const program = `${connecting()} await database.migrate("a", ["CREATE TABLE a (n)"]); await database.close();`;
  expect(await run(process.execPath, evaluating(program, file))).toEqual({ code: 0, stdout: "", stderr: "" });
  // The header names the version that last wrote the file.
  expect(readFileSync(file).readUInt32BE(96)).toBeGreaterThanOrEqual(3_051_003);
});

test("a better-sqlite3 that cannot run here is passed over, for libsql or a clear error", async () => {
  const cwd = folderWith({
    "node_modules/better-sqlite3/package.json": '{ "version": "13.0.0" }',
    "node_modules/better-sqlite3/index.js": "process.abort()",
  });
  for (const part of ["package.json", "dist/runtime", "dist/lib/store", "dist/lib/shared"])
    cpSync(path.join(ROOT, part), path.join(cwd, "node_modules/segno", part), { recursive: true });
  const program = `import { sqliteStore } from "segno/store/sqlite";
    console.log(await sqliteStore("a.db").open().then(() => "open", (error) => error.code + " " + error.message));`;
  const outcome = async () => (await run(process.execPath, evaluating(program), { cwd })).stdout;
  if (!DRIVERS.includes("node:sqlite"))
    expect(await outcome()).toMatch(/^SEGNO_MISSING_PEER .*13.0.0 needs Node 22.*"npm install better-sqlite3@12"/);
  symlinkSync(path.join(ROOT, "node_modules/libsql"), path.join(cwd, "node_modules/libsql"), "junction");
  expect(await outcome()).toBe("open\n");
});

test("an unknown driver or option is refused, and so is a second driver for one file", async () => {
  expect(() => sqliteStore("a.db", { driver: "sqlite3" })).toThrow(/one of node:sqlite, better-sqlite3, libsql/);
  expect(() => sqliteStore("a.db", { drivers: "libsql" })).toThrow(/keys among driver/);
  const file = newFile();
  await openNotes(file, DRIVERS[0]);
  await expect(openNotes(file, DRIVERS[1])).rejects.toMatchObject({ code: "SEGNO_BAD_ARGUMENT" });
});

describe.each(DRIVERS)("%s", (driver) => {
  test("blobs come back as they went in", async () => {
    const database = await openNotes(newFile(), driver);
    const large = Uint8Array.from({ length: 16_384 }, (_, i) => i % 251);
    const empty = [new Uint8Array(), new Uint8Array(new ArrayBuffer(0)), Buffer.alloc(0), large.subarray(5, 5)];
    const blobs = [...empty, large, large.subarray(7, 1031), Buffer.from([0, 1, 0])];
    blobs.forEach((blob, n) => add(database, n, blob));
    const rows = blobs.map((blob) => ({ body: Uint8Array.from(blob), type: "blob" }));
    expect(database.all("SELECT body, typeof(body) AS type FROM notes")).toStrictEqual(rows);
    expect(database.get("SELECT ? AS body", large)).toStrictEqual({ body: large });
    expect(database.run("DELETE FROM notes WHERE body = ?", new Uint8Array())).toBe(4);
  });

  test.each([
    [0, "integer"],
    [2 ** 32 + 1, "integer"],
    [Number.MAX_SAFE_INTEGER, "integer"],
    [Number.MIN_SAFE_INTEGER, "integer"],
    [2 ** 60, "real"],
    [0.5, "real"],
    ["é😀", "text"],
    ["", "text"],
    [null, "null"],
  ])("%s is bound as %s", async (value, type) => {
    const database = await openNotes(":memory:", driver);
    expect(database.get("SELECT ?1 AS value, typeof(?1) AS type", value)).toStrictEqual({ value, type });
  });

  test("an integer beyond 2^53 is rounded", async () => {
    const database = await openNotes(":memory:", driver);
    expect(database.get("SELECT 9007199254740993 AS n").n).toBe(2 ** 53);
  });

  test("parameters may repeat, skip and mix, and a missing one is an error", async () => {
    const database = await openNotes(":memory:", driver);
    const sql = `SELECT ?3 AS a, ?1 AS b, '?1 it''s' AS "c?", /* ? */ ?3 AS d, ? AS e -- ?`;
    expect(database.get(sql, 1, 2, 3, 4)).toEqual({ a: 3, b: 1, "c?": "?1 it's", d: 3, e: 4 });
    expect(() => database.get(sql, 1, 2, 3)).toThrow(/\?4 has no value/);
  });

  test("any statement may go through all, get or run, and works again after it failed", async () => {
    const database = await openNotes(newFile(), driver);
    expect(database.all("INSERT INTO notes VALUES (1, NULL)")).toEqual([]);
    expect(database.get("INSERT INTO notes VALUES (2, NULL), (3, NULL) RETURNING n")).toEqual({ n: 2 });
    expect(database.get("SELECT n FROM notes WHERE n = 9")).toBeUndefined();
    expect(() => add(database, 1)).toThrow(/UNIQUE/);
    expect([add(database, 4), database.run("DELETE FROM notes WHERE n < 3")]).toEqual([1, 2]);
    expect(database.run("UPDATE notes SET body = NULL RETURNING n")).toBe(2);
    expect(notesIn(database)).toEqual([3, 4]);
    expect(database.get("PRAGMA synchronous")).toEqual({ synchronous: 2 });
  });

  test("the log and the file stay small while blobs come and go", async () => {
    const file = newFile();
    const database = await openNotes(file, driver);
    for (let round = 0; round < 40; round++)
      database.transaction(() => {
        database.run("DELETE FROM notes");
        for (let n = 0; n < 32; n++) add(database, n, new Uint8Array(16_384).fill(round));
      });
    expect(statSync(`${file}-wal`).size).toBeLessThan(6e6);
    expect(statSync(file).size).toBeLessThan(2e6);
    expect(database.get("PRAGMA integrity_check")).toEqual({ integrity_check: "ok" });
  });

  test("a migration that is killed midway changes nothing", async () => {
    const file = newFile();
    const first = "CREATE TABLE notes (n integer PRIMARY KEY, body blob); INSERT INTO notes VALUES (1, NULL)";
    // It is too large for the cache, so part of it is in the log when the kill comes.
    const second = `PRAGMA cache_size = 10; ALTER TABLE notes ADD COLUMN more blob;
      UPDATE notes SET n = n + 1, more = zeroblob(1000000); CREATE INDEX notes_body ON notes (body)`;
    const program = `${connecting(driver)}
      const scripts = ${JSON.stringify([first, second])};
      await database.migrate("notes", scripts.slice(0, 1));
      const dying = { *[Symbol.iterator]() { yield scripts[1]; process.kill(process.pid, "SIGKILL"); }, length: 2 };
      await database.migrate("notes", { length: 3, slice: () => dying });`;
    expect(await run(process.execPath, evaluating(program, file))).toMatchObject({ code: "SIGKILL" });
    expect(statSync(`${file}-wal`).size).toBeGreaterThan(500_000);
    const database = await openNotes(file, driver);
    expect(database.all("SELECT * FROM notes")).toEqual([{ n: 1, body: null }]);
    await database.migrate("notes", [first, second]);
    expect(notesIn(database)).toEqual([2]);
  });

  test.runIf(IS_LINUX)("closing leaves one whole file, and no descriptor", async () => {
    const file = newFile();
    const open = () => openEngine({ flows: [question], store: sqliteStore(file, { driver }) });
    const engines = [await open(), await open()];
    await engines[0].start(question);
    readFileSync(file);
    await engines[1].start(question);
    for (const engine of engines) await engine.close();
    expect([...openFiles(path.dirname(file)), ...openFiles("fdinfo")]).toEqual([]);
    expect(readdirSync(path.dirname(file))).toEqual([path.basename(file), `${path.basename(file)}-engines`]);
  });

  test.runIf(IS_LINUX).each([
    ["is no database", (file) => writeFileSync(file, "words ".repeat(100)), "SEGNO_STORE_FAILED"],
    ["has a damaged lock", (file) => writeFileSync(`${file}-engines`, "words ".repeat(100)), "SEGNO_STORE_FAILED"],
    [
      "is too new",
      async (file) => {
        const database = await connect(sqliteStore(file, { driver }));
        await database.migrate("flow", Array(99).fill("SELECT 1"));
        await database.close();
      },
      "SEGNO_STORE_TOO_NEW",
    ],
  ])("a file that %s leaves no descriptor", async (_, spoil, code) => {
    const file = newFile();
    await spoil(file);
    await expect(openEngine({ flows: [question], store: sqliteStore(file, { driver }) })).rejects.toMatchObject({
      code,
    });
    expect([...openFiles(path.dirname(file)), ...openFiles("fdinfo")]).toEqual([]);
  });
});
