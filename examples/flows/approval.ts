// An approval with a reminder and a deadline. The engine is closed while the runs wait, as it is for a deploy, and a
// virtual clock lets the days pass at once.
import { flow, memoryStore, openEngine, race, sleep, step, virtualClock, waitFor } from "segno/flow";

const DAY = 24 * 60 * 60 * 1000;
const clock = virtualClock();
const say = (text: string): void => console.log(`day ${clock.now() / DAY}: ${text}`);

interface Decision {
  isApproved: boolean;
  by: string;
}

const expense = flow("expense", (what: string) => {
  "use cps";
  step("ask", ({ runId }) => say(`please decide on the ${what} (${runId})`));
  const decision = race([
    () => waitFor<Decision>("decision", { timeout: 5 * DAY }),
    () => {
      for (;;) {
        sleep(2 * DAY);
        step("remind", () => say(`the ${what} still needs a decision`));
      }
    },
  ]);
  if (decision === undefined) return `the ${what} lapsed`;
  if (decision.isApproved) step("pay", () => say(`paid for the ${what}`));
  return `the ${what} was ${decision.isApproved ? "approved" : "refused"} by ${decision.by}`;
});

const options = { flows: [expense], store: memoryStore(), clock };

const before = await openEngine(options);
const desk = await before.start(expense, "desk", { id: "expense-1" });
const yacht = await before.start(expense, "yacht", { id: "expense-2" });
await clock.advance(3 * DAY);
await before.close();
say("deployed");

const after = await openEngine(options);
await after.signal(desk, "decision", { isApproved: true, by: "finance" } satisfies Decision);
say(await after.result(desk));
await clock.advance(2 * DAY);
say(await after.result(yacht));
await after.close();
