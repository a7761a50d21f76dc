import { memoryStore } from "segno/flow";
import { testStore } from "./suite/index.js";

testStore(memoryStore);
