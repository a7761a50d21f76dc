import "./builtins/install.js";

export { type CancelSignal, runAbortable, runAsync, wait } from "./control/async.js";
export { call, fromCps, type Next, type Thunk, thunk, trampoline } from "./control/by-hand.js";
export { type ConditionClause, invokeRestart, on } from "./control/conditions.js";
export { Coroutine } from "./control/coroutine.js";
export { boundFn, currentEnv, type Dynamic, dynamic, type Env, withEnv } from "./control/dynamic.js";
export { type Effect, effect, type EffectClause, handle } from "./control/effects.js";
export { cps, forbid, isCps, override, strict, trampolineDepth, withoutNesting } from "./control/guards.js";
export { handlerCase, raise, restartCase, unwindProtect, withHandler } from "./control/handlers.js";
export { iterate } from "./control/iterate.js";
export { letCC } from "./control/let-cc.js";
export { abort, type PromptTag, promptTag, reset, shift } from "./control/prompts.js";
export { type ClassCodec, registerClass } from "./classes.js";
export { SegnoError } from "./errors.js";
export { configure, type Settings } from "./machine/trampoline.js";
