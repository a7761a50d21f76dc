import path from "node:path";
import { sqliteStore } from "segno/flow/sqlite";
import { testStore } from "../lib/flow/suite/index.js";
import { scratchFolder } from "./support.js";

const folder = scratchFolder();
let files = 0;

testStore(() => sqliteStore(path.join(folder, `${++files}.db`)));
