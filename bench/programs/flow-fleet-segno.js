import { flow, openEngine, step } from "segno/flow";
import { postgresStore } from "segno/store/postgres";

const sequence = flow("sequence", (count) => {
  "use cps";
  let total = 0;
  for (let i = 0; i < count; i++) total += step("add", async () => i);
  return total;
});

export const UNFINISHED = "SELECT FROM segno_runs WHERE status = 'running'";

export const work = (url, concurrency) => openEngine({ flows: [sequence], store: postgresStore(url), concurrency });

export async function openClient(url) {
  const engine = await work(url, 0);
  return {
    start: (steps) => engine.start(sequence, steps).then((id) => () => engine.result(id)),
    close: () => engine.close(),
  };
}
