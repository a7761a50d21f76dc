// What an engine tells of its runs.
import { badArgument, expectKeys } from "../../shared/checks.js";
import { expectCount, expectName } from "../checks.js";
import { messageOf, unknownFlow } from "../errors.js";
import { snapshotOf } from "../ledger/commands.js";
import { type Journal, method } from "../ledger/journal.js";
import { ENDED, type Filter, OPEN, type Run, type RunStatus, type Wait } from "../ledger/types.js";
import type { Settings } from "./options.js";
import { Program } from "./program.js";

/** What is known of a run without resuming it. */
export interface RunInfo {
  readonly id: string;
  readonly flow: string;
  readonly status: RunStatus;
  readonly waitingFor: readonly Wait[];
  /** It has been cancelled, and its `finally` blocks have yet to end. */
  readonly cancelling: boolean;
  /** Why it failed or is parked, or what its clean-up threw. */
  readonly error?: string;
  /** The run that started it as a child. */
  readonly parent?: string;
  readonly createdAt: number;
  readonly updatedAt: number;
}

/** Which runs `list` gives. */
export interface ListOptions {
  readonly flow?: string;
  readonly status?: RunStatus;
  readonly limit?: number;
  /** Gives only runs that were started after the one with this id. */
  readonly after?: string;
}

/** Which stored runs fit the loaded code, and why the others do not. */
export interface CheckReport {
  /** How many runs have not ended. */
  readonly checked: number;
  /** Those that this code could not resume. */
  readonly problems: readonly { readonly id: string; readonly flow: string; readonly error: string }[];
}

export function infoOf({
  id,
  flow,
  status,
  waitingFor,
  cancelling,
  error,
  parent,
  createdAt,
  updatedAt,
}: Run): RunInfo {
  return {
    id,
    flow,
    status,
    waitingFor: waitingFor.map((wait) => ({ ...wait })),
    cancelling,
    ...(error !== null && status !== "running" && { error }),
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

export async function check(journal: Journal, { flows, migration }: Settings): Promise<CheckReport> {
  const problems: CheckReport["problems"][number][] = [];
  let checked = 0;
  for (let after: string | undefined; ;) {
    const runs = await journal.read(method("find"), { statuses: OPEN, after, limit: PAGE });
    if (runs.length === 0) return { checked, problems };
    for (const { id, flow } of runs) {
      const snapshot = await journal.read(snapshotOf, id, undefined);
      try {
        if (!flows.has(flow)) throw unknownFlow(flow);
        void new Program(flows.get(flow)!, snapshot, migration);
      } catch (error) {
        problems.push({ id, flow, error: messageOf(error) });
      }
    }
    checked += runs.length;
    after = runs.at(-1)!.id;
  }
}
