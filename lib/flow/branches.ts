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

export interface Group {
  readonly kind: "all" | "race" | "uncancellable";
  readonly branches: readonly Branch[];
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
  return { kind, branches: bodies.map((body) => ({ body: body as () => unknown })) };
}

export const isOver = ({ branches }: Group): boolean => !branches.some(({ body, k }) => body ?? k);

/** The first branch that can go on, or -1 if all wait. */
export const nextBranch = ({ branches }: Group): number => branches.findIndex(({ body, delivery }) => body ?? delivery);

export function requestsOf({ branches }: Group): Request[] {
  const all: Request[] = [];
  for (const { requests } of branches) if (requests) for (const request of requests) all.push(request);
  return all;
}

const withBranch = (group: Group, index: number, branch: Branch): Group => ({
  ...group,
  branches: group.branches.with(index, branch),
});

export const running = (group: Group, index: number): Group => withBranch(group, index, {});

/** Hands a delivery from outside to the branch that it is for. */
export function accept(group: Group, delivery: Delivery): Group {
  if (delivery === "cancel") return closed({ ...group, isCancelled: true });
  const index = group.branches.findIndex(({ requests }) => requests?.includes(delivery.request));
  return withBranch(group, index, { ...group.branches[index], delivery });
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
  return { ...group, isClosed: true, branches: group.branches.map(stopped) };
}

export function resultOf({ outcome, branches }: Group): unknown {
  if (outcome === undefined) return branches.map(({ value }) => value);
  if ("error" in outcome) throw outcome.error;
  return outcome.value;
}
