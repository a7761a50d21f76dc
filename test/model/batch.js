// One process's share of `run.js`: COUNT programs from SEED. It prints what it found as JSON.
import fc from "fast-check";
import { agreesWithModel, counts } from "./compare.js";

const [numRuns, seed] = process.argv.slice(2).map(Number);
const { errorInstance } = await fc.check(agreesWithModel, { numRuns, seed });
console.log(JSON.stringify({ ...counts, difference: errorInstance?.stack }));
