// How what a store does grows with a run's state and with its children.
import { median } from "../measure.js";

const load = () => import("../programs/stores.js");
const TENTH = "segno, a tenth as many";
const targets = [{ against: TENTH, atMost: 15 }];

function growth(flow, pick) {
  const at = (share) => async (size) => {
    if (process.platform !== "linux") return { skipped: "only Linux counts the bytes that a process writes" };
    const { onSqlite } = await load();
    return async () => {
      const { answer, ...figures } = await onSqlite(flow, size * share);
      return { value: pick(figures), answer };
    };
  };
  return { [TENTH]: at(0.1), segno: at(1) };
}

const bytesOf = (flow) => ({
  cold: true,
  contenders: growth(flow, ({ written, kept }) => ({ written, kept })),
  figures: { written: { unit: "MB", targets }, kept: { unit: "MB", targets } },
});

const holding = (kind) => async (steps) => {
  const { stepTimes } = await load();
  return async () => ({ value: median(await stepTimes(kind, steps)), answer: true });
};

export default [
  { name: "stores: an agent's turns of 10 KB", size: 300, quick: 30, ...bytesOf("agent") },
  { name: "stores: an import's rows", size: 50_000, quick: 2500, ...bytesOf("importer") },
  {
    name: "stores: all of many children",
    size: 5000,
    quick: 200,
    runs: 3,
    unit: "ms",
    contenders: growth("parent", ({ time }) => time),
    targets,
  },
  {
    name: "stores: a step, for each megabyte of state",
    size: 30,
    quick: 3,
    runs: 3,
    unit: "ms",
    contenders: {
      "segno, small records": holding("records"),
      "segno, frozen records": holding("frozen"),
      "segno, long strings": holding("strings"),
    },
  },
];
