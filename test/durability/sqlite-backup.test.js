import { chmodSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import path from "node:path";
import { flow, openEngine, waitFor } from "segno/flow";
import { sqliteStore } from "segno/store/sqlite";
import { describe, expect, onTestFinished, test } from "vitest";
import { backUp } from "../../dist/lib/store/sqlite/backup.js";
import { folderWith } from "../support/folder.js";
import { ROOT, run } from "../support/run.js";
import { add, DRIVERS, openNotes, seenByOthers } from "./sqlite.js";

const CLI = path.join(ROOT, "dist/plugin/cli.js");
const backup = (cwd, ...args) => run(process.execPath, [CLI, "flows", "backup", ...args], { cwd });

const question = flow("question", () => {
  "use cps";
  return waitFor("answer");
});

async function open(file) {
  const engine = await openEngine({ flows: [question], store: sqliteStore(file) });
  onTestFinished(() => engine.close());
  return engine;
}

test("a backup of a busy store is one file, from which its runs go on", async () => {
  const [cwd, copies] = [folderWith({}), folderWith({})];
  const engine = await open(path.join(cwd, "runs.db"));
  const ids = [await engine.start(question)];
  const file = path.join(copies, "copy.db");
  let result;
  void backup(cwd, file, "--store", "runs.db", "--json").then((ended) => (result = ended));
  while (result === undefined) ids.push(await engine.start(question));
  expect(result).toMatchObject({ code: 0, stderr: "" });
  expect([JSON.parse(result.stdout), readdirSync(copies)]).toEqual([{ file, bytes: statSync(file).size }, ["copy.db"]]);

  const restored = await open(file);
  const kept = (await restored.list()).map(({ id }) => id);
  expect(kept).toEqual(ids.slice(0, kept.length));
  await restored.signal(ids[0], "answer", 42);
  expect(await restored.result(ids[0])).toBe(42);
});

test("the command upgrades nothing in the store", async () => {
  const cwd = folderWith({});
  await openNotes(path.join(cwd, "runs.db"));
  expect(await backup(cwd, "copy.db", "--store", "runs.db")).toMatchObject({ code: 0 });
  for (const name of ["runs.db", "copy.db"])
    expect(seenByOthers(path.join(cwd, name), "SELECT component FROM segno_versions")).toEqual(["notes"]);
});

test("for PostgreSQL it names pg_dump, and does not connect", async () => {
  const cwd = folderWith({});
  const { code, stdout } = await backup(cwd, "copy.db", "--store", "postgres://127.0.0.1:1/runs", "--json");
  expect([code, readdirSync(cwd)]).toEqual([1, []]);
  expect(JSON.parse(stdout).error).toEqual({
    code: "SEGNO_BACKUP_UNSUPPORTED",
    message: expect.stringMatching(/pg_dump/),
  });
});

describe.each(DRIVERS)("%s", (driver) => {
  test("a copy has what is only in the log, and is as private as the store", async () => {
    const [file, copy] = [path.join(folderWith({}), "runs.db"), path.join(folderWith({}), "it's.db")];
    const database = await openNotes(file, driver);
    add(database, 1);
    chmodSync(file, 0o600);
    backUp(database, copy);
    expect([seenByOthers(copy), statSync(copy).mode]).toEqual([[1], statSync(file).mode]);
  });

  test("it replaces nothing, and leaves nothing when it fails", async () => {
    const copies = folderWith({ "empty.db": "", "stale.db-wal": "" });
    const database = await openNotes(path.join(folderWith({}), "runs.db"), driver);
    const refused = (code) => expect.objectContaining({ code: `SEGNO_BACKUP_${code}` });
    const to =
      (name, from = database) =>
      () =>
        backUp(from, path.resolve(copies, name));
    for (const name of ["empty.db", "stale.db", database.path]) expect(to(name)).toThrow(refused("EXISTS"));
    expect(to("missing/copy.db")).toThrow(refused("FAILED"));

    const after = (act) => ({ ...database, run: (...statement) => (database.run(...statement), act()) });
    const late = path.join(copies, "late.db");
    expect(
      to(
        late,
        after(() => writeFileSync(late, "mine")),
      ),
    ).toThrow(refused("EXISTS"));
    expect(readFileSync(late, "utf8")).toBe("mine");
    expect(
      to(
        "half.db",
        after(() => database.run("NONSENSE")),
      ),
    ).toThrow(refused("FAILED"));
    expect(readdirSync(copies)).toEqual(["empty.db", "late.db", "stale.db-wal"]);
  });
});
