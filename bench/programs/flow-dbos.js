import { DBOS } from "@dbos-inc/dbos-sdk";

const sequence = DBOS.registerWorkflow(
  async (count) => {
    let total = 0;
    for (let i = 0; i < count; i++) total += await DBOS.runStep(async () => i, { name: "add" });
    return total;
  },
  { name: "sequence" },
);

export async function stepper(url) {
  DBOS.setConfig({ name: "bench", systemDatabaseUrl: url, logLevel: "error", runAdminServer: false });
  await DBOS.launch();
  return { run: (count) => sequence(count), close: () => DBOS.shutdown() };
}
