// The browser's files: the client as it was built, and idiomorph from its own package.
import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import type { Context } from "hono";
import { STYLES } from "./styles.js";

export const ASSETS = "/_segno/";

const MODULES = ["datastar", "expressions", "morph", "signals", "transport", "page", "steps", "wire", "halos"];

async function textOf(name: string): Promise<string> {
  if (name === "segno.css") return STYLES;
  if (name === "idiomorph.js")
    return readFile(createRequire(import.meta.url).resolve("idiomorph/dist/idiomorph.esm.js"), "utf8");
  const code = await readFile(new URL(`../client/${name}`, import.meta.url), "utf8");
  return code.replace('from "idiomorph"', 'from "./idiomorph.js"').replace(/^\/\/# sourceMappingURL=.*$/m, "");
}

const NAMES = new Set(["segno.css", "idiomorph.js", ...MODULES.map((module) => `${module}.js`)]);
const loaded = new Map<string, { readonly text: string; readonly tag: string }>();

export async function serveAsset(c: Context, name: string, hasHalos: boolean): Promise<Response> {
  if (!NAMES.has(name) || (name === "halos.js" && !hasHalos)) return c.text("Not found.", 404);
  if (!loaded.has(name)) {
    const text = await textOf(name);
    loaded.set(name, { text, tag: `"${createHash("sha256").update(text).digest("base64url").slice(0, 16)}"` });
  }
  const { text, tag } = loaded.get(name)!;
  const type = `text/${name.endsWith(".css") ? "css" : "javascript"}; charset=utf-8`;
  const headers = { "Content-Type": type, "Cache-Control": "no-cache", ETag: tag };
  return c.req.header("if-none-match") === tag ? c.body(null, 304, headers) : c.body(text, 200, headers);
}
