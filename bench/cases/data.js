// Datalog, patterns and rules.
const datalog = (name) => async (size) => (await import("../programs/data-queries.js"))[name](size);
const patterns = (name) => async (size) => (await import("../programs/data-patterns.js"))[name](size);

/** One run at a fraction of the size. It is the mean of as many as make up the whole, so all samples last as long. */
const atFraction = (parts, contender, expected) => async (size) => {
  const run = await contender(size / parts);
  return () => {
    const start = performance.now();
    const answers = Array.from({ length: parts }, () => run());
    return { value: (performance.now() - start) / parts, answer: (answers[0] * parts) / size === expected };
  };
};

/** `share` is the size of the answer for each fact. */
const growth = (name, program, share, runs) => ({
  name: `${name}, growth`,
  size: 100_000,
  quick: 4000,
  unit: "ms",
  runs,
  expected: { full: true, quick: true },
  contenders: {
    "segno, a tenth as many": atFraction(10, datalog(program), share),
    segno: atFraction(1, datalog(program), share),
  },
  targets: [{ against: "segno, a tenth as many", atMost: 15 }],
});

export default [
  {
    name: "transitive closure of a chain",
    size: 150,
    quick: 30,
    expected: { full: 11_325, quick: 465 },
    contenders: { DataScript: datalog("closureInDataScript"), segno: datalog("closure") },
    targets: [{ against: "DataScript", atMost: 1 / 30 }],
  },
  {
    name: "three-way join",
    size: 100_000,
    quick: 4000,
    contenders: { DataScript: datalog("joinInDataScript"), segno: datalog("join") },
    targets: [{ against: "DataScript", atMost: 1 / 2 }],
  },
  {
    name: "selective three-way join",
    runs: 41,
    size: 100_000,
    quick: 4000,
    contenders: {
      DataScript: datalog("selectiveJoinInDataScript"),
      segno: datalog("selectiveJoin"),
      "segno, clauses reversed": datalog("reversedJoin"),
    },
    targets: [
      { against: "DataScript", atMost: 1 / 2 },
      { of: "segno, clauses reversed", against: "segno", atMost: 1.5 },
    ],
  },
  growth("three-way join", "join", 1 / 4, 41),
  growth("loading and joining", "loadAndJoin", 1 / 4, 15),
  growth("facts through five rules", "chainOfRules", 6, 5),
  {
    name: "unambiguous matches",
    size: 300_000,
    quick: 20_000,
    contenders: {
      "ts-pattern": patterns("withTsPattern"),
      segno: patterns("fromNormalCode"),
      "segno, from compiled code": patterns("fromCompiledCode"),
    },
    targets: [
      { against: "ts-pattern", atMost: 1 / 2 },
      { of: "segno, from compiled code", against: "ts-pattern", atMost: 1 / 2 },
    ],
  },
  {
    name: "first use of a pattern with many ors",
    size: 20,
    quick: 20,
    cold: true,
    processes: 5,
    contenders: { segno: patterns("manyOrs") },
    targets: [{ atMost: 20 }],
  },
];
