// An order with compensation. Each step that changes something first notes how to undo it, so a failure or a
// cancellation undoes what may have happened, in reverse, even if the process died in between.
import { flow, memoryStore, openEngine, step, uncancellable, waitFor } from "segno/flow";

interface Order {
  sku: string;
  cents: number;
}

/** Stands in for the warehouse, the bank and the courier. */
async function request(action: string, sku: string): Promise<string> {
  if (action === "ship" && sku === "piano") throw new Error("too heavy for the courier");
  console.log(`  ${action} ${sku}`);
  return `${action}-ok`;
}

const order = flow("order", ({ sku, cents }: Order) => {
  "use cps";
  const undo: string[] = [];
  try {
    undo.push("release");
    step("reserve", () => request("reserve", sku));
    undo.push("refund");
    step("charge", () => request(`charge ${cents} for`, sku), { retry: 3 });
    waitFor("packed");
    const tracking = step("ship", () => request("ship", sku));
    undo.length = 0;
    return tracking;
  } finally {
    for (const action of undo.reverse()) uncancellable(() => step(action, () => request(action, sku), { retry: 10 }));
  }
});
