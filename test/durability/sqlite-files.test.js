// What applications and people do to the files of an open store.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, cpSync, existsSync, readFileSync, renameSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { flow, openEngine, step, waitFor } from "segno/flow";
import { sqliteStore } from "segno/store/sqlite";
import { component, createApp } from "segno/web";
import { describe, expect, onTestFinished, test } from "vitest";
import { sqliteLedger } from "../../dist/lib/flow/ledger/sqlite.js";
import { eventually } from "../lib/flow/support.js";
import { folderWith } from "../support/folder.js";
import { ROOT, run } from "../support/run.js";
import { add, connecting, DRIVERS, evaluating, IS_LINUX, notesIn, openNotes, seenByOthers, visit } from "./sqlite.js";

const require = createRequire(import.meta.url);
const newFile = () => path.join(folderWith({}), "runs.db");
const copyFolder = (file) => cpSync(path.dirname(file), folderWith({}), { recursive: true });
const failure = (code) =>
  expect.objectContaining({ code: "SEGNO_STORE_FAILED", cause: expect.objectContaining({ code }) });

/** The application's own connection. */
function openDirectly(file, driver) {
  const module = require(driver);
  return new (module.DatabaseSync ?? module)(file);
}

const question = flow("question", () => {
  "use cps";
  step("ask", () => {});
  return waitFor("answer");
});

describe.each(DRIVERS)("%s", (driver) => {
  const otherDriver = DRIVERS.find((name) => name !== driver);

  async function started() {
    const file = newFile();
    const database = await openNotes(file, driver);
    add(database, 1);
    return { file, database };
  }

  test.each([
    ["the file is read, and another program visits", (file) => (readFileSync(file), visit(file))],
    ["the folder is copied, and another program visits", (file) => (copyFolder(file), visit(file))],
    [
      "another copy of SQLite in this process visits",
      (file) => {
        const other = openDirectly(file, otherDriver);
        other.exec("SELECT * FROM notes");
        other.close();
      },
    ],
    ["the log is deleted", (file) => rmSync(`${file}-wal`)],
    ["the log's index is deleted", (file) => rmSync(`${file}-shm`)],
  ])("nothing is lost when %s", async (_, disturb) => {
    const { file, database } = await started();
    disturb(file);
    add(database, 2);
    expect(seenByOthers(file)).toEqual([1, 2]);
  });

  test.runIf(IS_LINUX)("dropped locks are taken again, so that a visitor leaves the log alone", async () => {
    const { file, database } = await started();
    copyFolder(file);
    add(database, 2);
    visit(file);
    expect(existsSync(`${file}-wal`)).toBe(true);
  });

  test.each([
    ["reading", (database) => expect(notesIn(database)).toEqual([1, 2])],
    ["closing", (database) => database.close()],
  ])("%s with a stale log keeps the new log of a killed process", async (_, act) => {
    const { file, database } = await started();
    readFileSync(file);
    visit(file);
    visit(file, "INSERT INTO notes VALUES (2, NULL)", { isKilled: true });
    await act(database);
    expect(seenByOthers(file)).toEqual([1, 2]);
  });

  test("a commit to a log that is gone is not acknowledged, and the next one works", async () => {
    const { file, database } = await started();
    const write = () => database.transaction(() => (add(database, 2), readFileSync(file), visit(file)));
    expect(write).toThrow(failure("SEGNO_SQLITE_UNCONFIRMED"));
    add(database, 3);
    expect(seenByOthers(file, "SELECT n FROM notes WHERE n <> 2")).toEqual([1, 3]);
  });

  test("a copy during a commit does no harm if nobody visits", async () => {
    const { file, database } = await started();
    database.transaction(() => (add(database, 2), readFileSync(file)));
    expect(seenByOthers(file)).toEqual([1, 2]);
  });

  test("writes that share an unconfirmed commit are not made again", async () => {
    const { file, database } = await started();
    const ledger = await sqliteLedger(database);
    const note = () => database.run("INSERT INTO notes (body) VALUES (NULL)");
    const writes = [ledger.write(note), ledger.write(() => rmSync(`${file}-shm`, { force: true }))];
    const reason = failure("SEGNO_SQLITE_UNCONFIRMED");
    expect(await Promise.allSettled(writes)).toMatchObject([{ reason }, { reason }]);
    expect(notesIn(database)).toEqual([1, 2]);
  });

  test.runIf(IS_LINUX)("a deleted log is not passed over for one that another program began", async () => {
    const { file, database } = await started();
    for (const suffix of ["-wal", "-shm"]) rmSync(file + suffix);
    visit(file, "CREATE TABLE other (n)");
    expect(() => add(database, 2)).toThrow(failure("SEGNO_SQLITE_LOG_DELETED"));
  });

  test("a file that is moved or replaced takes no write until it is back", async () => {
    const { file, database } = await started();
    renameSync(file, `${file}.away`);
    expect(() => add(database, 2)).toThrow(failure("SEGNO_SQLITE_FILE_GONE"));
    copyFileSync(`${file}.away`, file);
    expect(() => add(database, 3)).toThrow(failure("SEGNO_SQLITE_FILE_GONE"));
    renameSync(`${file}.away`, file);
    add(database, 4);
    expect(seenByOthers(file)).toEqual([1, 4]);
  });

  test.runIf(IS_LINUX)("it refuses while the application's own connection keeps it from its locks", async () => {
    const { file, database } = await started();
    const own = openDirectly(file, driver);
    own.exec("SELECT * FROM notes");
    readFileSync(file);
    expect(() => add(database, 2)).toThrow(failure("SEGNO_SQLITE_LOCKS_LOST"));
    own.close();
    add(database, 3);
    expect(seenByOthers(file)).toEqual([1, 3]);
  });

  test.runIf(IS_LINUX)("closing leaves the log to another copy of SQLite in this process", async () => {
    const { file, database } = await started();
    const other = openDirectly(file, otherDriver);
    other.exec("SELECT * FROM notes");
    await database.close();
    other.exec("INSERT INTO notes VALUES (2, NULL)");
    expect(seenByOthers(file)).toEqual([1, 2]);
    other.close();
  });

  test.runIf(IS_LINUX)("a killed writer loses nothing to a program that opens and closes all the time", async () => {
    const { file, database } = await started();
    await database.close();
    const visiting = `const Database = require("libsql"), end = Date.now() + 60000; console.log("ready");
      while (Date.now() < end) {
        const db = new Database(process.argv[1]);
        try { db.exec("PRAGMA schema_version") } catch {}
        db.close();
      }`;
    const visitor = spawn(process.execPath, ["-e", visiting, file], { cwd: ROOT });
    onTestFinished(() => void visitor.kill());
    await once(visitor.stdout, "data");
    const writing = `${connecting(driver)}
      import { closeSync, openSync, writeSync } from "node:fs";
      const drop = () => closeSync(openSync(process.argv[1]));
      for (let n = 2; n < 200; n++) {
        if (n % 3 === 0) drop();
        try {
          database.transaction(() => (database.run("INSERT INTO notes VALUES (?, NULL)", n), n % 3 === 1 && drop()));
          writeSync(1, n + " ");
        } catch {}
      }
      process.kill(process.pid, "SIGKILL");`;
    const { stdout, code } = await run(process.execPath, evaluating(writing, file));
    visitor.kill();
    await once(visitor, "exit");
    const acknowledged = stdout.trim().split(" ").map(Number);
    expect([code, acknowledged.length > 50]).toEqual(["SIGKILL", true]);
    expect(seenByOthers(file)).toEqual(expect.arrayContaining(acknowledged));
    expect(seenByOthers(file, "PRAGMA integrity_check")).toEqual(["ok"]);
  });

  test("flows and conversations go on after a copy and a visit, and are refused once the file is deleted", async () => {
    const [file, errors] = [newFile(), []];
    const onError = (error) => errors.push(error);
    const engine = await openEngine({ flows: [question], store: sqliteStore(file, { driver }), onError });
    const pages = { "/": component({ name: `page on ${driver}`, render: () => "hello" }) };
    const app = await createApp({ pages, store: sqliteStore(file), onError });
    onTestFinished(() => Promise.all([engine.close(), app.close()]));
    const request = async () => (await app.fetch(new Request("http://localhost/"))).status;
    for (const act of [request, () => engine.start(question, undefined, { id: "after" })]) {
      readFileSync(file);
      visit(file);
      await act();
    }
    const ids = "SELECT id FROM segno_runs UNION ALL SELECT path FROM segno_web_conversations";
    expect([seenByOthers(file, ids), errors]).toEqual([["after", "/"], []]);
    await engine.signal("after", "answer");
    await engine.result("after");
    rmSync(file);
    await expect(engine.start(question)).rejects.toEqual(failure("SEGNO_SQLITE_FILE_GONE"));
    expect(await request()).toBeGreaterThanOrEqual(500);
  });

  describe("a second engine", () => {
    function isAlone(file, end = "") {
      const program = `${connecting(driver)} database.announce(() => console.log("alone")); ${end}`;
      const { stdout, stderr } = spawnSync(process.execPath, evaluating(program, file), {
        cwd: ROOT,
        encoding: "utf8",
      });
      expect(stderr).toBe("");
      return stdout === "alone\n";
    }

    test("is alone once the first has withdrawn or was killed", async () => {
      const { file, database } = await started();
      const presence = database.announce(() => {});
      expect(isAlone(file)).toBe(false);
      presence.withdraw();
      expect([isAlone(file, 'process.kill(process.pid, "SIGKILL")'), isAlone(file)]).toEqual([true, true]);
    });

    test.each([
      ["copied", copyFolder],
      ["deleted", (file) => rmSync(`${file}-engines`)],
    ])("is not alone when the lock file was %s", async (_, disturb) => {
      const { file, database } = await started();
      const presence = database.announce(() => {});
      onTestFinished(presence.withdraw);
      disturb(file);
      expect(isAlone(file)).toBe(false);
      if (!IS_LINUX) return;
      // In another container the process cannot be seen, and only the lock tells.
      database.run("DELETE FROM segno_processes");
      presence.renew();
      expect(isAlone(file)).toBe(false);
    });
  });

  test("an engine hears of a signal from another store on its file, also across a reopening", async () => {
    const file = newFile();
    const open = (flows) => openEngine({ flows, store: sqliteStore(file, { driver }) });
    const [worker, client] = [await open([question]), await open([])];
    onTestFinished(() => Promise.all([worker.close(), client.close()]));
    const id = await worker.start(question);
    await eventually(async () => expect((await client.status(id)).status).toBe("waiting"));
    readFileSync(file);
    await client.signal(id, "answer", 42);
    expect(await client.result(id)).toBe(42);
  });
});
