// Which deployment a run may go to. `live` are the numbers of those that have a live engine for the run's flow.
"use cps";
import type { Run, Tables } from "./types.js";

/** A run never goes back to older code while the code that wrote it, or newer code, is alive. */
function isTooOld(deployment: number, run: Run, live: readonly number[]): boolean {
  "use native";
  return deployment < run.deployment && live.some((other) => other >= run.deployment);
}

/** sql.ts has the same rule, as a condition. */
export function mayTake(deployment: number, run: Run, live: readonly number[]): boolean {
  "use native";
  const isLeftToAnother = run.leftTo !== null && run.leftTo !== deployment && live.includes(run.leftTo);
  return !isLeftToAnother && !isTooOld(deployment, run, live);
}

/** The newest deployment that may have the run and has yet to try it. */
export function heirOf(run: Run, live: readonly number[]): number | null {
  const heirs = live.filter((deployment) => !run.misfits.includes(deployment) && !isTooOld(deployment, run, live));
  return heirs.length === 0 ? null : Math.max(...heirs);
}

export interface Member {
  readonly id: string;
  readonly flows: readonly string[];
}

/** Gives the number of the engine's deployment. Parked runs get another chance, as its code may be new. */
export function join(tables: Tables, { id, flows }: Member, name: string, until: number, now: number): number {
  const deployment = tables.deployment(name);
  tables.attend(id, deployment, flows, until);
  tables.unpark(flows, now, "all");
  return deployment;
}

/** Where the last engine of a deployment goes and older ones stay, those may now try the runs that were kept from them. */
export function leave(tables: Tables, { id, flows }: Member, deployment: number, realTime: number, now: number): void {
  tables.withdraw(id, realTime);
  const rolledBack = flows.filter((flow) => {
    const live = tables.live(flow, realTime);
    return live.length > 0 && Math.max(...live) < deployment;
  });
  if (rolledBack.length > 0) tables.unpark(rolledBack, now, "all");
}
