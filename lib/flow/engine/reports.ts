// What an engine tells of its runs.
import type { CallPlace } from "segno/snapshot";
import { badArgument, expectCount, expectKeys } from "../../shared/checks.js";
import { runClean } from "../../shared/context.js";
import { expectName } from "../checks.js";
import { codeOf, messageOf } from "../errors.js";
import { list, snapshotOf, startOf } from "../ledger/commands.js";
import type { Journal } from "../ledger/journal.js";
import { ENDED, type Filter, OPEN, type Run, type RunStatus, type Undelivered, type Wait } from "../ledger/types.js";
import { withOrigin } from "./decoding.js";
import type { Settings } from "./options.js";
import { Program } from "./program.js";

/** What is known of a run without resuming it. */
export interface RunInfo {
  readonly id: string;
  readonly flow: string;
  readonly status: RunStatus;
  /** One entry for each branch that waits, or has a step in flight. */
  readonly waitingFor: readonly Wait[];
  /** It has been cancelled, and its `finally` blocks have yet to end. */
  readonly cancelling: boolean;
  /** Why it failed, is parked or is put off after crashes, or what its clean-up threw. */
  readonly error?: string;
  /** The signals that it was sent, and had not taken when it ended. */
  readonly undelivered?: readonly Undelivered[];
  /** The run that started it as a child. */
  readonly parent?: string;
  /** This and `updatedAt` are milliseconds on the engine's clock, as `Date.now()` gives them. */
  readonly createdAt: number;
  readonly updatedAt: number;
}

/** Which runs `list` gives. */
export interface ListOptions {
  /** The name of their flow. */
  readonly flow?: string | undefined;
  readonly status?: RunStatus | undefined;
  /** The most to give. The default is all. */
  readonly limit?: number | undefined;
  /** Gives only runs that were started after the one with this id, which must still be in the store. */
  readonly after?: string | undefined;
}

/** Which stored runs fit the loaded code, and why the others do not. */
export interface CheckReport {
  /** How many runs have not ended. */
  readonly checked: number;
  /** Those that this code could not resume. */
  readonly problems: readonly { readonly id: string; readonly flow: string; readonly error: string }[];
  /** The steps and waits that are new in this code, and that a run will not take because it is already past them. */
  readonly skipped: readonly ({ readonly id: string; readonly flow: string } & CallPlace)[];
}

export function infoOf(run: Run): RunInfo {
  const { id, flow, status, waitingFor, cancelling, error, undelivered, parent, createdAt, updatedAt } = run;
  return {
    id,
    flow,
    status,
    waitingFor: waitingFor.map((wait) => ({ ...wait })),
    cancelling,
    ...(error !== null && status !== "running" && { error }),
    ...(undelivered.length > 0 && { undelivered: undelivered.map((signals) => ({ ...signals })) }),
    ...(parent !== null && { parent }),
    createdAt,
    updatedAt,
  };
}

export function filterOf(options: ListOptions): Filter {
  expectKeys("list", options, ["flow", "status", "limit", "after"]);
  const { flow, status, limit, after } = options;
  const statuses = [...OPEN, ...ENDED];
  if (flow !== undefined) expectName("list", "flow", flow);
  if (after !== undefined) expectName("list", "after", after);
  if (limit !== undefined) expectCount("list", "limit", limit);
  if (status !== undefined && !statuses.includes(status))
    throw badArgument("list", `status to be one of ${statuses.join(", ")}`, status);
  return { flow, limit, after, statuses: status && [status] };
}

const PAGE = 500;

/** Gives the new calls that the run has passed. It throws if the run does not fit. */
async function tryOut(run: Run, journal: Journal, settings: Settings): Promise<CallPlace[]> {
  const snapshot = await journal.read(snapshotOf, run.id, undefined);
  return withOrigin(
    run,
    settings,
    () => journal.read(startOf, run.id),
    (origin) => {
      // Several branches may have passed the same call.
      const calls = new Map<string, CallPlace>();
      runClean(() => new Program(origin, snapshot, settings, (call) => calls.set(JSON.stringify(call), call)));
      return [...calls.values()];
    },
  );
}

export async function check(journal: Journal, settings: Settings): Promise<CheckReport> {
  const problems: CheckReport["problems"][number][] = [];
  const skipped: CheckReport["skipped"][number][] = [];
  let checked = 0;
  for (let after: string | undefined; ;) {
    const runs = await journal.read(list, { statuses: OPEN, after, limit: PAGE });
    if (runs.length === 0) return { checked, problems, skipped };
    for (const run of runs) {
      const { id, flow } = run;
      try {
        for (const call of await tryOut(run, journal, settings)) skipped.push({ id, flow, ...call });
      } catch (error) {
        if (codeOf(error) === "SEGNO_STORE_FAILED") throw error;
        // One that has ended and been removed meanwhile needs no code.
        if (codeOf(error) !== "SEGNO_NO_RUN") problems.push({ id, flow, error: messageOf(error) });
      }
    }
    checked += runs.length;
    after = runs.at(-1)!.id;
  }
}
