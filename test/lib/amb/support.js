export const STRATEGIES = ["depth", "breadth", "iterative", "best"];

/** Answers as texts in a fixed order, to compare strategies that find them in different orders. */
export const sorted = (answers) => answers.map((answer) => JSON.stringify(answer)).sort();

/** What `action` throws. */
export function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error("Nothing was thrown.");
}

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
