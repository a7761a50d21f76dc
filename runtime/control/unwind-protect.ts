import { expectFunction } from "../errors.js";

/** Runs `body`, then `cleanup`, however `body` is left. It is `try…finally` as a function. */
export function unwindProtect<Result>(body: () => Result, cleanup: () => unknown): Result {
  "use cps";
  expectFunction("unwindProtect", body);
  expectFunction("unwindProtect", cleanup);
  try {
    return body();
  } finally {
    cleanup();
  }
}
