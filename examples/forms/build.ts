// Compiles program.ts with a special form of its own, and runs the result.
import { fileURLToPath } from "node:url";
import { transformFileSync } from "@babel/core";
import segno, { type Form } from "segno/babel";

const attempt: Form = ([value, fallback], { expression, error }) => {
  if (value === undefined || fallback === undefined) throw error("give a value and a fallback.");
  // The arrow inherits the mark, so `value` may suspend.
  return expression("(() => { try { return %%value%%; } catch { return %%fallback%%; } })()", { value, fallback });
};

const compiled = transformFileSync(fileURLToPath(new URL("./program.ts", import.meta.url)), {
  configFile: false,
  presets: ["@babel/preset-typescript"],
  plugins: [[segno, { forms: { "./attempt.js": { attempt } } }]],
});

// A module with no file of its own cannot resolve imports, so they are resolved here.
const code = (compiled?.code ?? "").replace(
  /from "(.*)"/g,
  (_, name: string) => `from ${JSON.stringify(import.meta.resolve(name))}`,
);
await import(`data:text/javascript,${encodeURIComponent(code)}`);
