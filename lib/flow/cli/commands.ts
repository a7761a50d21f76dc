import { describe, outline } from "segno/snapshot";
import type { Engine } from "../engine/engine.js";
import type { CheckReport } from "../engine/reports.js";
import { codeOf } from "../errors.js";
import type { RunStatus } from "../ledger/types.js";
import { backup, type StoreCommand } from "./backup.js";
import { migrate } from "./migrate.js";
import { plural, table, timeOf, waitsOf } from "./text.js";

const MOST_IDS = 3;

export class UsageError extends Error {
  readonly code = "SEGNO_USAGE";
}

export const OPTIONS = {
  store: { type: "string" },
  schema: { type: "string" },
  json: { type: "boolean" },
  help: { type: "boolean", short: "h" },
  flow: { type: "string" },
  status: { type: "string" },
  limit: { type: "string" },
  after: { type: "string" },
  at: { type: "string" },
  force: { type: "boolean" },
} as const;

export type Flags = {
  [Name in keyof typeof OPTIONS]?: (typeof OPTIONS)[Name]["type"] extends "string" ? string : boolean;
};

export interface Command {
  readonly usage: string;
  readonly summary: string;
  readonly operands: readonly [fewest: number, most: number];
  readonly flags: readonly (keyof Flags)[];
  /** Its operands are modules, whose flows the engine is to have. */
  readonly takesModules?: true;
  /** It changes nothing, and so does not upgrade the store. */
  readonly onlyReads?: true;
  /** The store may be new, and gets the tables of the other libraries too. */
  readonly installs?: true;
  run(engine: Engine, operands: string[], flags: Flags): Promise<{ data: unknown; text: string; hasFailed?: boolean }>;
}

function wholeNumber(role: string, text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new UsageError(`${role} must be a whole number, but is "${text}".`);
  return Number(text);
}

function jsonValue(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new UsageError(`The signal's value must be JSON, but is ${text}. Text needs quotes of its own: '"yes"'.`);
  }
}

const list: Command = {
  onlyReads: true,
  usage: "[--flow NAME] [--status STATUS] [--limit N] [--after ID]",
  summary: "List runs, oldest first.",
  operands: [0, 0],
  flags: ["flow", "status", "limit", "after"],
  async run(engine, _, { flow, status, after, limit }) {
    const most = limit === undefined ? undefined : wholeNumber("--limit", limit);
    const runs = await engine.list({ flow, status: status as RunStatus, after, limit: most });
    const rows = runs.map((run) => [
      run.id,
      run.flow,
      run.status,
      timeOf(run.updatedAt),
      run.error ?? waitsOf(run.waitingFor),
    ]);
    return {
      data: runs,
      text: runs.length > 0 ? table(["ID", "FLOW", "STATUS", "UPDATED", "DETAIL"], rows) : "No runs.",
    };
  },
};

const show: Command = {
  onlyReads: true,
  usage: "ID [--at SEQ]",
  summary: "Show a run's history, and its stack and variables at the latest checkpoint or another.",
  operands: [1, 1],
  flags: ["at"],
  async run(engine, [id], { at }) {
    const [run, history] = await Promise.all([engine.status(id!), engine.history(id!)]);
    const seq = at === undefined ? history.at(-1)!.seq : wholeNumber("--at", at);
    const loading = engine.snapshot(id!, at === undefined ? at : seq);
    // With a damaged part, the history is still worth showing.
    await loading.catch((error: unknown) => codeOf(error) === "SEGNO_SNAPSHOT_ALTERED" || Promise.reject(error));
    const rows = history.map((entry) => [`${entry.seq}`, timeOf(entry.at), entry.event, waitsOf(entry.waitingFor)]);
    const lines = [
      `${run.id}: ${run.flow}, ${run.status}${run.cancelling ? " (cancelling)" : ""}`,
      ...(run.parent === undefined ? [] : [`Parent: ${run.parent}`]),
      ...(run.error === undefined ? [] : [`Error: ${run.error}`]),
      ...(run.undelivered ?? []).map(({ name, count }) => `Undelivered: ${plural(count, "signal")} named ${name}`),
      ...(run.waitingFor.length === 0 ? [] : [`Waiting for: ${waitsOf(run.waitingFor)}`]),
      "",
      table(["SEQ", "AT", "EVENT", "THEN"], rows),
      "",
    ];
    try {
      const snapshot = await loading;
      return { data: { ...run, history, stacks: outline(snapshot) }, text: [...lines, describe(snapshot)].join("\n") };
    } catch (error) {
      const { message } = error as Error;
      return { data: { ...run, history, damage: message }, text: [...lines, message].join("\n"), hasFailed: true };
    }
  },
};

const signal: Command = {
  usage: "ID NAME [JSON]",
  summary: "Send a signal. With no value, it carries true.",
  operands: [2, 3],
  flags: [],
  async run(engine, [id, name, value]) {
    await engine.signal(id!, name!, value === undefined ? true : jsonValue(value));
    return { data: { id, signal: name }, text: `Sent ${name} to ${id}.` };
  },
};

const cancel: Command = {
  usage: "ID [--force]",
  summary: "Cancel a run. An engine runs its finally blocks, unless --force ends it here and now.",
  operands: [1, 1],
  flags: ["force"],
  async run(engine, [id], { force = false }) {
    const cancelled = await engine.cancel(id!, { force });
    const text = cancelled ? `${force ? "Cancelled" : "Cancelling"} ${id}.` : `${id} had already ended.`;
    return { data: { id, cancelled }, text };
  },
};

const rewind: Command = {
  usage: "ID SEQ",
  summary: "Put a run back to a checkpoint that show lists.",
  operands: [2, 2],
  flags: [],
  async run(engine, [id, to]) {
    const seq = wholeNumber("SEQ", to!);
    await engine.rewind(id!, seq);
    return { data: { id, rewoundTo: seq }, text: `Rewound ${id} to ${seq}.` };
  },
};

/** One line for each call, however many runs have passed it. */
function skippedLines(skipped: CheckReport["skipped"]): string[] {
  const runs = new Map<string, string[]>();
  for (const { id, module, call, line } of skipped) {
    const place = `${call} at ${module}:${line}`;
    if (!runs.has(place)) runs.set(place, []);
    runs.get(place)!.push(id);
  }
  return Array.from(runs, ([place, ids]) => {
    const some = `${ids.slice(0, MOST_IDS).join(", ")}${ids.length > MOST_IDS ? ", …" : ""}`;
    return `${place} is new, and ${plural(ids.length, "run")} will skip it: ${some}`;
  });
}

const check: Command = {
  usage: "MODULE…",
  summary: "Try every unfinished run against the flows, and the migration, that the modules export.",
  operands: [1, Infinity],
  flags: [],
  takesModules: true,
  onlyReads: true,
  async run(engine) {
    const report = await engine.check();
    const { checked, problems } = report;
    const lines = problems.map(({ id, flow, error }) => `${id} (${flow}): ${error}`);
    const verdict = `${checked - problems.length} of ${plural(checked, "unfinished run")} can resume with this code.`;
    return {
      data: report,
      text: [...lines, ...skippedLines(report.skipped), verdict].join("\n"),
      hasFailed: problems.length > 0,
    };
  },
};

export const COMMANDS: Readonly<Record<string, Command | StoreCommand>> = {
  list,
  show,
  signal,
  cancel,
  rewind,
  check,
  migrate,
  backup,
};
