import { DBOS } from "@dbos-inc/dbos-sdk";
import { makeOrders } from "./flow-orders.js";

const sequence = DBOS.registerWorkflow(
  async (count) => {
    let total = 0;
    for (let i = 0; i < count; i++) total += await DBOS.runStep(async () => i, { name: "add" });
    return total;
  },
  { name: "sequence" },
);

const billing = DBOS.registerWorkflow(
  async (count, records) => {
    const orders = makeOrders(records);
    for (let i = 0; i < count; i++) orders[i].paid = await DBOS.runStep(async () => i, { name: "charge" });
    return orders.reduce((sum, { paid }) => sum + paid, 0);
  },
  { name: "billing" },
);

export async function stepper(url) {
  DBOS.setConfig({ name: "bench", systemDatabaseUrl: url, logLevel: "error", runAdminServer: false });
  await DBOS.launch();
  return {
    run: (count, records) => (records ? billing(count, records) : sequence(count)),
    close: () => DBOS.shutdown(),
  };
}
