// An order with compensation. Each step that changes something first notes how to undo it, so a failure or a
// cancellation undoes what may have happened, in reverse, even if the process died in between.
import { setImmediate } from "node:timers/promises";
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

function compensate(undo: string[], sku: string): void {
  "use cps";
  uncancellable(() => {
    for (const action of undo.toReversed()) step(action, () => request(action, sku), { retry: 10 });
  });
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
    compensate(undo, sku);
  }
});

const engine = await openEngine({ flows: [order], store: memoryStore() });

async function place(sku: string, then: (id: string) => Promise<unknown>): Promise<string> {
  console.log(`${sku}:`);
  const id = await engine.start(order, { sku, cents: 1200 });
  while ((await engine.status(id)).status !== "waiting") await setImmediate();
  await then(id);
  const outcome = await engine.result(id).catch(async () => (await engine.status(id)).error ?? "on request");
  console.log(`  ${(await engine.status(id)).status}: ${outcome}`);
  return id;
}

const book = await place("book", (id) => engine.signal(id, "packed"));
await place("piano", (id) => engine.signal(id, "packed"));
await place("lamp", (id) => engine.cancel(id));

const sizes = (await engine.history(book)).map(({ bytes }) => bytes);
console.log(`The book's largest snapshot: ${Math.max(...sizes)} bytes`);
await engine.close();
