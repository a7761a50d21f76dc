import { DBOS, DBOSClient } from "@dbos-inc/dbos-sdk";

DBOS.registerWorkflow(
  async (count) => {
    let total = 0;
    for (let i = 0; i < count; i++) total += await DBOS.runStep(async () => i, { name: "add" });
    return total;
  },
  { name: "sequence" },
);

export const UNFINISHED = "SELECT FROM dbos.workflow_status WHERE status IN ('ENQUEUED', 'PENDING')";

export async function work(url, workerConcurrency, executorID) {
  DBOS.setConfig({ name: "bench", systemDatabaseUrl: url, logLevel: "error", runAdminServer: false, executorID });
  await DBOS.launch();
  // At its default of a second, polling would set the pace.
  await DBOS.registerQueue("runs", { workerConcurrency, minPollingIntervalMs: 50 });
}

export async function openClient(url) {
  const client = await DBOSClient.create({ systemDatabaseUrl: url, systemDatabasePoolSize: 10 });
  const options = { queueName: "runs", workflowName: "sequence" };
  return {
    start: (steps) => client.enqueue(options, steps).then((handle) => () => handle.getResult()),
    close: () => client.destroy(),
  };
}
