"use cps";
// One model, and two handlers that give its coin a meaning: a single run, and the exact odds of every outcome.
import { effect, handle, on } from "segno";

const chance = effect<[probability: number], boolean>("chance");

function commute(): number {
  let minutes = 20;
  if (chance(0.3)) minutes += 15;
  for (const wait of [2, 3]) if (chance(0.5)) minutes += wait;
  return minutes;
}

function likeliest<T>(model: () => T): T {
  return handle(
    model,
    on(chance, (resume, probability) => resume(probability >= 0.5)),
  );
}

function odds<T>(model: () => T): [outcome: T, probability: number][] {
  const scaled = (outcomes: [T, number][], by: number): [T, number][] =>
    outcomes.map(([outcome, p]) => [outcome, p * by]);
  return handle<[T, number][]>(
    () => [[model(), 1]],
    on(chance, (resume, p) => [...scaled(resume(true), p), ...scaled(resume(false), 1 - p)]),
  );
}

console.log(`A likely commute takes ${likeliest(commute)} minutes. All of them:`);
for (const [minutes, p] of odds(commute).sort(([a], [b]) => a - b))
  console.log(`  ${minutes} min  ${"█".repeat(Math.round(p * 80))} ${(100 * p).toFixed(1)}%`);
