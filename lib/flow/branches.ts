// The state of an `all`, a `race` or an `uncancellable`. It is stored in snapshots, as it is here. It is never changed
// in place, because a search may come back to an earlier one.
import { badArgument } from "../shared/checks.js";
import { expectBody } from "./flow.js";
import { type Delivery, type Outcome, type Request, type Resume, Suspension } from "./requests.js";

/** A branch has a `body` until it starts, and `k` while it waits. With neither, it is running or has ended. */
interface Branch {
  readonly body?: () => unknown;
  readonly k?: Resume;
  readonly requests?: readonly Request[];
  /** What it is about to be resumed with. */
  readonly delivery?: Delivery;
  readonly value?: unknown;
}

type Row = readonly Branch[];

export interface Group {
  readonly kind: "all" | "race" | "uncancellable";
  /** A wide group has `rows` instead, of one length but for the last, so that a turn copies and searches only one. */
  readonly branches?: Row;
  readonly rows?: readonly Row[];
  /** The result of a race, or the first error. */
  readonly outcome?: Outcome;
  /** Its branches have been told to stop. */
  readonly isClosed?: true;
  /** A cancellation came from outside, and goes on once the branches have ended. */
  readonly isCancelled?: true;
  /** One came while a `finally` was running, and waits for that to end. */
  readonly isDeferred?: true;
}

const MOST_BRANCHES = 10_000;
const ROW_LENGTH = 64;

/** `args` are the bodies, or one array of them. */
export function groupOf(kind: Group["kind"], args: readonly unknown[]): Group {
  const bodies = args.length === 1 && Array.isArray(args[0]) ? Array.from<unknown>(args[0]) : args;
  const fewest = kind === "all" ? 0 : 1;
  if (bodies.length < fewest || bodies.length > MOST_BRANCHES)
    throw badArgument(kind, `${fewest} to ${MOST_BRANCHES} functions`, bodies.length);
  for (const body of bodies) {
    if (typeof body !== "function") throw badArgument(kind, "functions, such as () => step(…)", body);
    expectBody(kind, body);
  }
  const branches = bodies.map((body) => ({ body: body as () => unknown }));
  if (branches.length <= ROW_LENGTH) return { kind, branches };
  const rowAt = (_: unknown, i: number): Row => branches.slice(i * ROW_LENGTH, (i + 1) * ROW_LENGTH);
  return { kind, rows: Array.from({ length: Math.ceil(branches.length / ROW_LENGTH) }, rowAt) };
}

const rowsOf = ({ rows, branches }: Group): readonly Row[] => rows ?? [branches!];

const withRows = (group: Group, rows: readonly Row[]): Group =>
  group.rows ? { ...group, rows } : { ...group, branches: rows[0]! };

interface Summary {
  readonly isOver: boolean;
  /** The first branch that can go on, or -1. */
  readonly next: number;
  readonly requests: Request[];
}

function summarise(row: Row): Summary {
  const requests: Request[] = [];
  for (const branch of row) if (branch.requests) for (const request of branch.requests) requests.push(request);
  const next = row.findIndex(({ body, delivery }) => body ?? delivery);
  return { isOver: !row.some(({ body, k }) => body ?? k), next, requests };
}

const summaries = new WeakMap<Row, Summary>();

function summaryOf(row: Row): Summary {
  if (row.length < ROW_LENGTH) return summarise(row);
  return summaries.get(row) ?? summaries.set(row, summarise(row)).get(row)!;
}

/** The first branch that `find` gives the place of in its row, or -1. */
function indexWhere(group: Group, find: (row: Row) => number): number {
  let before = 0;
  for (const row of rowsOf(group)) {
    const index = find(row);
    if (index >= 0) return before + index;
    before += row.length;
  }
  return -1;
}

export const isOver = (group: Group): boolean => rowsOf(group).every((row) => summaryOf(row).isOver);

/** The first branch that can go on, or -1 if all wait. */
export const nextBranch = (group: Group): number => indexWhere(group, (row) => summaryOf(row).next);

export const requestsOf = (group: Group): Request[] =>
  ([] as Request[]).concat(...rowsOf(group).map((row) => summaryOf(row).requests));

export const branchAt = ({ rows, branches }: Group, index: number): Branch =>
  (rows ? rows[Math.floor(index / rows[0]!.length)]![index % rows[0]!.length] : branches![index])!;

function withBranch(group: Group, index: number, branch: Branch): Group {
  const rows = rowsOf(group);
  const { length } = rows[0]!;
  const at = Math.floor(index / length);
  return withRows(group, rows.with(at, rows[at]!.with(index % length, branch)));
}

export const running = (group: Group, index: number): Group => withBranch(group, index, {});

/** Hands a delivery from outside to the branch that it is for. */
export function accept(group: Group, delivery: Delivery): Group {
  if (delivery === "cancel") return closed({ ...group, isCancelled: true });
  const isFor = ({ requests }: Branch | Summary): boolean => requests?.includes(delivery.request) === true;
  const index = indexWhere(group, (row) => (isFor(summaryOf(row)) ? row.findIndex(isFor) : -1));
  return withBranch(group, index, { ...branchAt(group, index), delivery });
}

/** Notes how a branch's turn ended: with a `Suspension`, a result or an error. */
export function paused(group: Group, index: number, outcome: Outcome): Group {
  if ("error" in outcome)
    return closed(group.outcome !== undefined && "error" in group.outcome ? group : { ...group, outcome });
  const { value } = outcome;
  if (value instanceof Suspension) return withBranch(group, index, { k: value.k, requests: value.requests });
  if (group.kind === "all") return withBranch(group, index, { value });
  return group.isClosed ? group : closed({ ...group, outcome });
}

/** Cancels the branches that wait, and forgets those that have not started. */
export function closed(group: Group): Group {
  if (group.isClosed || group.kind === "uncancellable") return group;
  const stopped = (branch: Branch): Branch => (branch.k ? { ...branch, delivery: "cancel" } : { value: branch.value });
  return {
    ...withRows(
      group,
      rowsOf(group).map((row) => row.map(stopped)),
    ),
    isClosed: true,
  };
}

export function resultOf(group: Group): unknown {
  const { outcome } = group;
  if (outcome === undefined) return rowsOf(group).flatMap((row) => row.map(({ value }) => value));
  if ("error" in outcome) throw outcome.error;
  return outcome.value;
}
