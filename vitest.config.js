import { transformAsync } from "@babel/core";
import { defineConfig } from "vitest/config";

/** Tests and examples are compiled as users' code is: by Babel, with babel.config.js. */
const babel = {
  name: "babel",
  enforce: "pre",
  async transform(source, filename) {
    if (!/\.(m?js|tsx?)$/.test(filename) || filename.includes("/node_modules/")) return null;
    const { code, map } = await transformAsync(source, { filename, sourceMaps: true });
    return { code, map };
  },
};

const BEHAVIOUR = ["test/{runtime,lib}/**/*.test.js"];

const project = (name, test) => ({
  plugins: [babel],
  test: { name, testTimeout: 120_000, hookTimeout: 120_000, server: { deps: { external: [/\/dist\//] } }, ...test },
});

export default defineConfig({
  test: {
    projects: [
      project("default budget", { include: BEHAVIOUR }),
      // Every call goes through the trampoline here, so resuming is tested as hard as running directly.
      project("budget 0", { include: BEHAVIOUR, setupFiles: ["test/support/budget-zero.js"] }),
      project("tools", { include: ["test/**/*.test.js"], exclude: [...BEHAVIOUR, "**/node_modules/**"] }),
    ],
  },
});
