// `node --import segno/register app.ts`
import Module from "node:module";
import { hookRequire } from "./node/require-hooks.js";
import { load, resolve } from "./node/sync-hooks.js";
import { hasSoundSyncHooks, refuseOldNode } from "./node/versions.js";

/** Node 20's types do not have this. */
const { registerHooks } = Module as { registerHooks?: (hooks: { resolve: typeof resolve; load: typeof load }) => void };

refuseOldNode();
process.setSourceMapsEnabled(true);
if (registerHooks && hasSoundSyncHooks(process.versions.node)) registerHooks({ resolve, load });
else Module.register("./node/async-hooks.js", import.meta.url);
hookRequire();
