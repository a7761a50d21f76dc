import { flow, memoryStore, openEngine, step } from "segno/flow";
import { expect, onTestFinished, test, vi } from "vitest";
import { never } from "./support.js";

const HOUR = 3_600_000;

test("a step's timeout keeps its length when the system's clock is set back", async () => {
  vi.useFakeTimers({ toFake: ["Date", "performance", "setTimeout", "clearTimeout"] });
  let begin;
  const begun = new Promise((resolve) => (begin = resolve));
  const slow = flow("slow", () => {
    "use cps";
    step("hang", ({ signal }) => (begin(signal), never()), { timeout: 1000, retry: 0 });
  });
  const engine = await openEngine({ flows: [slow], store: memoryStore() });
  onTestFinished(() => (vi.useRealTimers(), engine.close({ grace: 0 })));
  await engine.start(slow);
  const signal = await begun;

  vi.setSystemTime(Date.now() - HOUR);
  await vi.advanceTimersByTimeAsync(999);
  expect(signal.aborted).toBe(false);
  await vi.advanceTimersByTimeAsync(1);
  expect(signal.reason?.code).toBe("SEGNO_STEP_TIMEOUT");
});
