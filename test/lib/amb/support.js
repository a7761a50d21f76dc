export { thrownBy } from "../../support/errors.js";

export const STRATEGIES = ["depth", "breadth", "iterative", "best"];

/** Answers as texts in a fixed order, to compare strategies that find them in different orders. */
export const sorted = (answers) => answers.map((answer) => JSON.stringify(answer)).sort();

/** 1, 2, 3 and so on up to `last`. It notes in `log` what is read, and when it ends. */
export function* counting(log, last = Infinity) {
  try {
    for (let n = 1; n <= last; n++) {
      log.push(n);
      yield n;
    }
  } finally {
    log.push("closed");
  }
}
