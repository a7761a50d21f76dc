import { expectFunction, expectKeys } from "../shared/checks.js";

export function asksForOccursCheck(options: { readonly occursCheck?: unknown }): boolean {
  expectKeys("unify", options, ["occursCheck"]);
  return options.occursCheck === true;
}

export function expectBodies(bodies: readonly unknown[]): void {
  for (let i = 0; i < bodies.length; i++) expectFunction("either", bodies[i], "functions");
}
