import segno from "./dist/plugin/babel.js";

export default {
  presets: [["@babel/preset-typescript", { onlyRemoveTypeImports: true, allowDeclareFields: true }]],
  overrides: [
    { test: ["./runtime", "./lib"], plugins: [[segno, { lenient: true }]] },
    { test: ["./examples", "./test", "./bench"], plugins: [segno] },
    {
      test: [/\.tsx$/, "./test/lib/web", "./test/browser", "./test/conversations"],
      plugins: [["@babel/plugin-transform-react-jsx", { runtime: "automatic", importSource: "segno/web" }]],
    },
  ],
};
