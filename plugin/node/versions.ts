// What the loader can rely on in each version of Node.

/** The loader must `require` the compiler, and CommonJS must `require` the runtime. Both are ES modules. */
export function refuseOldNode(): void {
  if (process.features.require_module) return;
  const message =
    `Segno's loader needs a Node that can require() an ES module, and this one (${process.version}) cannot. ` +
    "Use Node 20.19, or 22.12 or later, without --no-experimental-require-module.";
  throw Object.assign(new Error(message), { code: "SEGNO_NODE_VERSION" });
}

/** By major version, the first minor and patch whose `module.registerHooks` is sound. */
const FIRST_SOUND: Record<number, readonly [number, number]> = { 22: [22, 3], 24: [11, 1], 25: [1, 0] };

/**
 * `module.registerHooks` came in 22.15. But at first any such hook, even one that does nothing, gave all imported
 * CommonJS a `require` with no `cache` or `extensions`, and broke the hooks of `module.register`.
 */
export function hasSoundSyncHooks(version: string): boolean {
  const [major = 0, minor = 0, patch = 0] = version.split(/\D/).map(Number);
  const first = FIRST_SOUND[major];
  if (first === undefined) return major >= 26;
  return minor === first[0] ? patch >= first[1] : minor > first[0];
}
