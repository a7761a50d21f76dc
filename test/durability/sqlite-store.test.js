import path from "node:path";
import { sqliteStore } from "segno/flow/sqlite";
import { describe } from "vitest";
import { testStore } from "../lib/flow/suite/index.js";
import { DRIVERS } from "./sqlite.js";
import { scratchFolder } from "./support.js";

const folder = scratchFolder();
let files = 0;

describe.each(DRIVERS)("%s", (driver) => testStore(() => sqliteStore(path.join(folder, `${++files}.db`), { driver })));
