// A subscription is a loop that never ends. Its snapshot holds only the variables that it still needs, so the
// thousandth month is as small, and resumes as quickly, as the tenth.
import { flow, memoryStore, openEngine, race, sleep, step, virtualClock, waitFor } from "segno/flow";
import { describe } from "segno/snapshot";

const MONTH = 30 * 24 * 60 * 60 * 1000;
const clock = virtualClock();

/** Stands in for a payment service, which takes each idempotency key once. */
const payments = new Map<string, number>();

const subscription = flow("subscription", (firstPrice: number) => {
  "use cps";
  let price = firstPrice;
  try {
    for (let month = 1; ; month++) {
      step("charge", ({ idempotencyKey }) => void payments.set(idempotencyKey, price), { retry: 5 });
      if (month % 500 === 0) step("thank", () => console.log(`thank you for ${month} months`));
      race([
        () => sleep(MONTH),
        () => {
          for (;;) price = waitFor<number>("price");
        },
      ]);
    }
  } finally {
    step("farewell", () => console.log(`farewell, after ${payments.size} payments`));
  }
});

const engine = await openEngine({ flows: [subscription], store: memoryStore(), clock, history: 10 });
const id = await engine.start(subscription, 10);

await clock.advance(9 * MONTH);
console.log(`month 10: ${(await engine.snapshot(id)).length} bytes`);
await engine.signal(id, "price", 12);
await clock.advance(990 * MONTH);
console.log(`month 1000: ${(await engine.snapshot(id)).length} bytes`);
console.log(describe(await engine.snapshot(id)).match(/month = \d+/)?.[0]);

await engine.cancel(id);
await engine.result(id).catch(() => console.log(`paid in all: ${[...payments.values()].reduce((a, b) => a + b)}`));
await engine.close();
