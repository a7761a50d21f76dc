import { isCps, SegnoError } from "segno";
import { badArgument, expectFunction, expectKeys } from "../shared/checks.js";
import { expectName } from "./checks.js";
import type { FlowMigration } from "./migration.js";
import { mistaken } from "./watch.js";

/** The options of `flow`. */
export interface FlowOptions<Input = unknown> {
  /** Fills gaps between this flow's stored runs and its present code. It is asked before the engine's. */
  readonly migration?: FlowMigration<Input>;
}

/** A function whose runs are stored. Make one with `flow`. */
export class Flow<Input = never, Output = unknown> {
  /** What its runs are stored under. */
  readonly name: string;
  /** Call it from another flow to run it as part of that run, and not as a child. */
  readonly body: (input: Input) => Output;
  /** @internal */
  readonly migration: FlowMigration | undefined;

  /** @internal */
  constructor(name: string, body: (input: Input) => Output, migration: FlowMigration | undefined) {
    this.name = name;
    this.body = body;
    this.migration = migration;
  }
}

/** The queue's names for its tasks, which hold a flow's name, may have 128 characters. */
const LONGEST_NAME = 100;

/**
 * Defines a flow. `body` starts with `"use cps"`, and may call `step`, `sleep`, `waitFor`, `child`, `all` and `race` at
 * any depth. Runs are stored under `name`, so keep it when the code changes.
 */
export function flow<Input = void, Output = void>(
  name: string,
  body: (input: Input) => Output,
  options: FlowOptions<NoInfer<Input>> = {},
): Flow<Input, Output> {
  expectName("flow", "the name", name, LONGEST_NAME);
  expectBody(`flow("${name}")`, body);
  expectKeys("flow", options, ["migration"]);
  expectMigration("flow", options.migration);
  return new Flow(name, body, options.migration as FlowMigration | undefined);
}

/** Checks a function that is to be suspended as part of a flow. */
export function expectBody(operator: string, body: unknown): void {
  expectFunction(operator, body, "a body to be a function");
  if (Object.prototype.toString.call(body) === "[object AsyncFunction]") {
    throw mistaken(
      new SegnoError(
        "SEGNO_WAIT_IN_FLOW",
        `${operator} got an async function, but a promise cannot be stored. Remove async, and move each await into ` +
          "step(name, async () => …).",
      ),
    );
  }
  if (!isCps(body)) {
    throw mistaken(
      new SegnoError(
        "SEGNO_NOT_COMPILED",
        `${operator} got a function that was not compiled. Start it with "use cps". If the mark is there, the plugin did ` +
          'not run: use "node --import segno/register", "segno/babel" or "segno/unplugin".',
      ),
    );
  }
}

export function expectFlow(operator: string, value: unknown): void {
  if (!(value instanceof Flow)) throw badArgument(operator, "a flow, as made by flow(name, body)", value);
}

export function expectMigration(operator: string, value: unknown): void {
  if (value !== undefined && (typeof value !== "object" || value === null))
    throw badArgument(operator, "migration to be an object with the methods of a Migration", value);
}
