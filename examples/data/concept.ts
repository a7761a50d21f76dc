// Learns which builds fail, says what it believes after each one, and asks for the build that would teach it most.
import { ANY, bestFit, classify, converged, covers, type Hypothesis, refine, versionSpace } from "segno/learn";

const SLOTS = [
  { name: "system", values: ["linux", "windows", "macos"] },
  { name: "cpu", values: ["x64", "arm"] },
  { name: "mode", values: ["debug", "release"] },
  { name: "cache", values: ["warm", "cold"] },
];

/** The learner sees only its verdicts. */
const fails = ([, cpu, mode]: string[]): boolean => cpu === "arm" && mode === "release";

const builds = SLOTS.reduce<string[][]>(
  (starts, { values }) => starts.flatMap((start) => values.map((value) => [...start, value])),
  [[]],
);

const say = (hypothesis: Hypothesis): string =>
  hypothesis.flatMap((value, i) => (value === ANY ? [] : `${SLOTS[i]!.name} is ${value}`)).join(" and ") || "always";

let space = versionSpace(SLOTS.length);
let build: string[] | undefined = ["linux", "arm", "release", "warm"];
while (build !== undefined && !converged(space)) {
  space = refine(space, build, fails(build));
  console.log(`${build.join(" ")} ${fails(build) ? "fails" : "passes"}.`);
  console.log(`  Sure to fail: ${space.S.map(say).join("; ")}. May fail: ${space.G.map(say).join("; ")}.`);
  // An open build that differs from a sure failure in one slot settles that slot.
  const [sure] = space.S;
  const isNear = (other: string[]) => SLOTS.some((_, i) => covers(sure!.with(i, ANY), other));
  build = builds.find((other) => classify(space, other) === "ambiguous" && isNear(other));
}

console.log(`\nLearnt: a build fails when ${say(space.S[0]!)}.`);
for (const unseen of [
  ["macos", "arm", "release", "cold"],
  ["macos", "arm", "debug", "cold"],
]) {
  const reasons = bestFit(space, unseen)!.mismatches.map(
    ({ position, constraint }) => `its ${SLOTS[position]!.name} is not ${constraint}`,
  );
  const verdict = classify(space, unseen) === "positive" ? "will fail" : `will pass, as ${reasons.join(" and ")}`;
  console.log(`${unseen.join(" ")} ${verdict}.`);
}
