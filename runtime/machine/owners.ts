// Tells schedulers of a mistake in the code that they run, which a `catch` in that code could hide from them.
import { SegnoError } from "../errors.js";
import { OUTSIDE, rt } from "./state.js";

type Group = { owner: { misused?(error: SegnoError): void } } | undefined;

/** Makes the error, and tells the owner of each group that the running code is inside. */
export function misuse(code: string, message: string): SegnoError {
  const error = new SegnoError(code, message);
  for (let scope = rt.scope; scope !== OUTSIDE; scope = scope.entry.scope.parent)
    (scope.entry.groupOf?.() as Group)?.owner.misused?.(error);
  return error;
}
