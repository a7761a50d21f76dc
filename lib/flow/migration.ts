// A flow's migrations: those of snapshots, which here are also told of the run, and one for steps that have moved.
import type { Migration } from "segno/snapshot";

/** The run that a gap is in. */
export interface MigratedRun<Input = unknown> {
  readonly id: string;
  /** A copy of what it was started with. It is undefined if a store of version 1 had dropped the first checkpoint. */
  readonly input: Input | undefined;
}

type Methods = Required<Migration>;

type WithRun<Input> = {
  [Name in keyof Methods]?: (
    gap: Parameters<Methods[Name]>[0] & { run: MigratedRun<Input> },
  ) => ReturnType<Methods[Name]>;
};

/** Fills gaps between stored runs and the present code. A method that returns `undefined` leaves its gap open. */
export interface FlowMigration<Input = unknown> extends WithRun<Input> {
  /**
   * The run is about to take a step whose name it has finished, at a call that the code no longer has.
   * Return `"again"` to take it, or the result that it is to give in place of running.
   */
  step?(gap: { name: string; run: MigratedRun<Input> }): "again" | { value: unknown } | undefined;
}
