// The booking is a durable flow: all of it happens or none of it stays, wherever the process dies.
import { flow, openEngine, type RunId, step, uncancellable } from "segno/flow";
import { sqliteStore } from "segno/store/sqlite";
import { callAsync } from "segno/otp";
import { charge, refund } from "./bank.js";
import { claimsOf, priceOf, type Trip } from "./catalogue.js";
import { INVENTORY } from "./inventory.js";
import { fileOf } from "./records.js";

export type Verdict = "booked" | "sold out" | "declined" | "stopped" | "failed";

export interface Order {
  readonly id: RunId<Verdict>;
  readonly trip: Trip;
  /** The last four digits. */
  readonly card: string;
}

/** Enough to outlast a restart of the inventory. */
const BRIEFLY = { retry: 5 };
const UNTIL_DONE = { retry: { attempts: Infinity, maxDelay: 60_000 } };

const booking = flow("trip/booking", ({ id, trip, card }: Order): Verdict => {
  "use cps";
  // Each undo is noted before its step, because a step that is cut off may have had its effect.
  let undo: (() => void)[] = [];
  try {
    for (const claim of claimsOf(trip)) {
      undo.push(() => step("release", () => callAsync(INVENTORY, { release: claim, booking: id }), UNTIL_DONE));
      if (!step(claim.kind, () => callAsync(INVENTORY, { hold: claim, booking: id }), BRIEFLY)) return "sold out";
    }
    undo.push(() => step("refund", () => refund(id), UNTIL_DONE));
    if (!step("charge", ({ signal }) => charge(id, card, priceOf(trip), signal), BRIEFLY)) return "declined";
    undo = [];
    return "booked";
  } finally {
    uncancellable(() => undo.toReversed().forEach((action) => action()));
  }
});

export const store = sqliteStore(fileOf("segno"));

export const engine = await openEngine({ flows: [booking], store });

/** Starts an order's run, unless it has one. Gives how that ended, or else the name of the step that it is at. */
export async function pursue(order: Order): Promise<{ verdict?: Verdict; step?: string }> {
  const { status, waitingFor } = await engine.status(await engine.start(booking, order, { id: order.id }));
  if (status === "completed") return { verdict: await engine.result(order.id) };
  if (status === "cancelled") return { verdict: "stopped" };
  if (status === "failed") return { verdict: "failed" };
  return { step: waitingFor.find((wait) => wait.kind === "step")?.name };
}

/** Undoes an order, unless it is too late. */
export async function stop(order: Order): Promise<void> {
  await pursue(order);
  await engine.cancel(order.id);
}
