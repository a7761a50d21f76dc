// What compiled code imports, as `segno/internal`. It is not for people, but published output depends on these names:
// within one format number, none may go or change its meaning.
export { admit, apply, claim, enter, entryOf, invoke, link, spill, takeNewTarget } from "./machine/calls.js";
export { share } from "./machine/cells.js";
export { beginCleanup, endCleanup, failCleanup, prevailing } from "./machine/cleanup.js";
export { closure, stamp, tell } from "./machine/origin.js";
export { caught, leaving, protect, unprotect } from "./machine/scopes.js";
export { rt } from "./machine/state.js";
export { save, unwinding } from "./machine/unwind.js";
export { define, saveLive } from "./machine/units.js";
export { linkRun } from "./builtins/async-storage.js";
export { awaitValue } from "./control/async.js";
export { startTask } from "./control/task-member.js";
export { linkedRollBack as rollBack, linkedSavepoint as savepoint } from "./control/savepoints.js";
export { trackCall } from "./support/async-calls.js";
export { beginClose, openAsync, receive, request } from "./support/async-loops.js";
export {
  abandon,
  advance,
  checkResult,
  close,
  drain,
  isPlainArray,
  keysIn,
  noteView,
  open,
  openUnlessArray,
  stillHas,
} from "./support/loops.js";
export {
  adopt,
  assemble,
  deleteSuper,
  installMethods,
  named,
  namedProperty,
  rename,
  setHome,
  strings,
  superGet,
  superMethod,
  superProxy,
  superTarget,
  toKey,
  without,
} from "./support/objects.js";
export { builtIns } from "./support/built-ins.js";
export { suppress, use } from "./support/resources.js";
export { aliased, cell, constant, emptyCell, unshared } from "./support/variables.js";

// Last, because the twins are compiled code, and import this module.
export { lookUp } from "./builtins/install.js";
export { deliver, toLength } from "./builtins/buffers.js";
export { firstIndex, flattenInto, leaveLoop, unlessArray } from "./builtins/inlined.js";
export { advanceLazily, spreadable } from "./builtins/lazy.js";
