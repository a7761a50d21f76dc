import segno from "./dist/plugin/babel.js";
import constantImports from "./scripts/constant-imports.js";

export default {
  presets: [["@babel/preset-typescript", { onlyRemoveTypeImports: true, allowDeclareFields: true }]],
  overrides: [
    { test: ["./runtime", "./lib"], plugins: [[segno, { lenient: true }]] },
    { test: ["./runtime/machine", "./runtime/control"], plugins: [constantImports] },
    // These spend their time in small helpers, which the engine inlines only if the calls to them are plain.
    {
      test: ["./runtime/builtins", "./lib/amb", "./lib/logic"],
      plugins: [[segno, { lenient: true, isNative: "infer" }]],
    },
    { test: ["./examples", "./test", "./bench"], plugins: [segno] },
    {
      test: [/\.tsx$/, "./test/lib/web", "./test/browser", "./test/conversations"],
      plugins: [["@babel/plugin-transform-react-jsx", { runtime: "automatic", importSource: "segno/web" }]],
    },
  ],
};
