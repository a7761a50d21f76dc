// What the runtime adds to a browser bundle.
import { gzipSync } from "node:zlib";
import { bundle, CORE } from "../../test/support/bundle.js";

const sizeOf = (entry) => () => async () => ({
  value: gzipSync((await bundle(entry)).code, { level: 9 }).length / 1000,
  answer: 0,
});

export default [
  {
    name: "runtime",
    size: 1,
    quick: 1,
    unit: "KB",
    runs: 1,
    contenders: {
      "segno, the core": sizeOf(CORE),
      "segno, every export": sizeOf(`export * from "segno";`),
      "segno, with the built-ins' twins": sizeOf(`export * from "segno"; export * as internal from "segno/internal";`),
    },
    targets: ["segno, the core", "segno, every export"].map((of) => ({ of, atMost: 10 })),
  },
];
