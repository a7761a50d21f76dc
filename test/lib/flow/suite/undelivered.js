// A signal is refused, taken, or shown as undelivered.
import { flow, step, waitFor } from "segno/flow";
import { expect, test } from "vitest";
import { gate } from "../support.js";

export function undelivered(setUp) {
  const flush = gate();
  const job = flow("job", () => {
    "use cps";
    const first = waitFor("event");
    step("flush", flush.pass);
    return first;
  });

  test("signals that come as a run ends are in its status and go to onError, and a rewind delivers them", async () => {
    const { engine, errors } = await setUp([job]);
    const id = await engine.start(job);
    await engine.signal(id, "event", "first");
    await flush.reached();
    for (const name of ["event", "note", "event"]) await engine.signal(id, name, "late");
    flush.open();
    expect(await engine.result(id)).toBe("first");
    const left = [
      { name: "event", count: 2 },
      { name: "note", count: 1 },
    ];
    expect([(await engine.status(id)).undelivered, (await engine.list())[0].undelivered]).toEqual([left, left]);
    await expect.poll(() => errors).toMatchObject([{ code: "SEGNO_SIGNAL_UNDELIVERED" }]);
    expect(errors[0].message).toContain('2 named "event", 1 named "note"');
    await engine.rewind(id, 0);
    expect(await engine.result(id)).toBe("late");
    expect((await engine.status(id)).undelivered).toEqual([left[1], { name: "event", count: 1 }]);
  });

  const idle = flow("idle", () => {
    "use cps";
    return waitFor("go");
  });

  test.each([false, true])("a run that is cancelled, with force %s, shows what it never took", async (force) => {
    const { engine, errors, rests } = await setUp([idle]);
    const id = await engine.start(idle);
    await rests(id);
    await engine.signal(id, "og");
    expect(await engine.cancel(id, { force })).toBe(true);
    await engine.result(id).catch(() => {});
    expect((await engine.status(id)).undelivered).toEqual([{ name: "og", count: 1 }]);
    await expect.poll(() => errors).toMatchObject([{ code: "SEGNO_SIGNAL_UNDELIVERED" }]);
  });

  test("every signal of a burst at a run's end is accounted for", async () => {
    const { engine } = await setUp([idle]);
    for (let senders = 1; senders <= 6; senders++) {
      const id = await engine.start(idle);
      async function send() {
        let accepted = 0;
        while (
          await engine.signal(id, "go").then(
            () => ++accepted,
            (error) => void expect(error.code).toBe("SEGNO_RUN_ENDED"),
          )
        );
        return accepted;
      }
      const accepted = (await Promise.all(Array.from({ length: senders }, send))).reduce((a, b) => a + b);
      expect((await engine.status(id)).undelivered?.[0].count ?? 0).toBe(accepted - 1);
    }
  });
}
