// npm run random -- [COUNT] [SEED]: the long form of the random-program test.
import fc from "fast-check";
import { agreesWithNode } from "./compare.js";

const [numRuns = 100_000, seed = 1] = process.argv.slice(2).map(Number);
const { failed, errorInstance, numRuns: ran } = fc.check(agreesWithNode, { numRuns, seed });
if (failed) console.error(`Program ${ran} of seed ${seed} differs. Shrunk:\n`, errorInstance);
else console.log(`${ran} programs agree with Node.`);
process.exitCode = failed ? 1 : 0;
