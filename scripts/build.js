// Builds dist/: first the plugin, with types stripped and nothing else; then the runtime and the libraries, through
// babel.config.js and that plugin; then the type declarations. Files that have not changed are left alone.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { transformFileAsync } from "@babel/core";

const root = fileURLToPath(new URL("..", import.meta.url));
process.chdir(root);

const filesIn = (folder) =>
  existsSync(folder) ? readdirSync(folder, { recursive: true }).map((file) => path.join(folder, file)) : [];
const sourcesIn = (folder) => filesIn(folder).filter((file) => /\.tsx?$/.test(file));
const outputOf = (source) => path.join("dist", source.replace(/\.tsx?$/, ".js"));
const changedAt = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const newestOf = (files) => Math.max(...files.map(changedAt));

/** How a call is compiled can depend on the file that it is imported from: see `isNative` in babel.config.js. */
const importsOf = (source) =>
  Array.from(readFileSync(source, "utf8").matchAll(/ from "(\.[^"]*)\.js";/g), ([, file]) =>
    path.join(source, "..", `${file}.ts`),
  );

async function build(sources, options, staleBefore) {
  for (const source of sources) {
    const output = outputOf(source);
    if (changedAt(output) > Math.max(newestOf([source, ...importsOf(source)]), staleBefore)) continue;
    const sourceFileName = path.relative(path.dirname(output), source).replaceAll(path.sep, "/");
    const { code, map } = await transformFileAsync(source, { ...options, sourceMaps: true, sourceFileName });
    mkdirSync(path.dirname(output), { recursive: true });
    writeFileSync(`${output}.map`, JSON.stringify(map));
    writeFileSync(output, `${code}\n//# sourceMappingURL=${path.basename(output)}.map\n`);
  }
}

const compiler = [...sourcesIn("plugin"), path.join("runtime", "format.ts")];
const compiled = [...sourcesIn("runtime"), ...sourcesIn("lib")].filter((file) => !compiler.includes(file));
const all = [...compiler, ...compiled];

const outputs = new Set(all.map(outputOf));
for (const file of filesIn("dist")) {
  const script = file.replace(/\.(js\.map|d\.ts)$/, ".js");
  if (script.endsWith(".js") && !outputs.has(script)) rmSync(file, { force: true });
}

await build(
  compiler,
  { configFile: false, presets: [["@babel/preset-typescript", { onlyRemoveTypeImports: true }]] },
  0,
);
await build(compiled, {}, newestOf([...compiler, "babel.config.js", "scripts/constant-imports.js"]));
chmodSync("dist/plugin/cli.js", 0o755);

// The loader's cache is keyed by this, so that it never serves the output of another compiler.
const hash = compiler.reduce((sum, file) => sum.update(readFileSync(file)), createHash("sha256"));
writeFileSync("dist/plugin/build-id.txt", hash.digest("hex"));

if (!process.argv.includes("--no-types") && changedAt("dist/runtime/index.d.ts") < newestOf(all)) {
  const tsc = path.join(path.dirname(createRequire(import.meta.url).resolve("typescript/package.json")), "bin", "tsc");
  execFileSync(process.execPath, [tsc, "--project", "tsconfig.build.json"], { stdio: "inherit" });
  // The browser client is checked apart, so that nothing else sees the DOM's types.
  execFileSync(process.execPath, [tsc, "--project", "lib/web/client"], { stdio: "inherit" });
}
