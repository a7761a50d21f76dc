import { cps } from "segno";
import { all, flow, race, sleep, step, uncancellable, waitFor } from "segno/flow";
import { expect, test } from "vitest";
import { eventually, gate } from "../support.js";

export function cancelling(setUp) {
  const isCancelled = (world, id) =>
    expect(world.engine.result(id)).rejects.toMatchObject({ code: "SEGNO_RUN_CANCELLED" });

  test("finally blocks run, innermost first and across a restart, and no catch sees it", async () => {
    const log = [];
    const nested = flow("nested", () => {
      "use cps";
      try {
        try {
          sleep(Infinity);
        } catch {
          log.push("caught");
        } finally {
          step("inner", () => log.push("inner"));
          waitFor("go");
          step("inner again", () => log.push("inner again"));
        }
        log.push("went on");
      } finally {
        step("outer", () => log.push("outer"));
      }
    });
    const world = await setUp([nested]);
    const id = await world.engine.start(nested);
    expect(await world.engine.cancel(id)).toBe(true);
    await world.rests(id, { name: "go" });
    expect(await world.engine.status(id)).toMatchObject({ cancelling: true });
    await world.restart();
    await world.engine.cancel(id);
    await world.engine.signal(id, "go");
    await isCancelled(world, id);
    expect(log).toEqual(["inner", "inner again", "outer"]);
    expect(await world.engine.status(id)).toMatchObject({ status: "cancelled", cancelling: false });
    expect(await world.engine.cancel(id)).toBe(false);
  });

  test.each([
    ["waits", cps(() => waitFor("go"))],
    ["waits in a branch", cps(() => all(() => waitFor("go")))],
  ])("a finally that is already running and %s finishes first, across a restart", async (_name, pause) => {
    const log = [];
    const closing = flow("closing", () => {
      "use cps";
      try {
        step("work", () => log.push("work"));
      } finally {
        pause();
        step("release", () => log.push("release"));
      }
      step("more", () => log.push("went on"));
    });
    const world = await setUp([closing]);
    const id = await world.engine.start(closing);
    await world.rests(id, { name: "go" });
    await world.engine.cancel(id);
    await eventually(async () => expect((await world.engine.history(id)).at(-1).event).toBe("cancelled"));
    await world.restart();
    await world.engine.signal(id, "go");
    await isCancelled(world, id);
    expect(log).toEqual(["work", "release"]);
  });

  test("it aborts a step in flight, and reaches into every branch", async () => {
    const door = gate();
    const log = [];
    const wide = flow("wide", () => {
      "use cps";
      const guarded = (name, body) => () => {
        try {
          body();
        } finally {
          step("clean", () => log.push(name));
        }
      };
      const slow = guarded("step", () => step("slow", (context) => door.pass(context)));
      guarded("flow", () => all([guarded("race", () => race([slow, () => sleep(5)])), () => waitFor("x")]))();
    });
    const world = await setUp([wide]);
    const id = await world.engine.start(wide);
    await door.reached();
    await (await world.open({ concurrency: 0 })).cancel(id);
    await isCancelled(world, id);
    expect([log, door.calls[0].signal.aborted]).toEqual([["step", "race", "flow"], true]);
  });

  test("it stops a flow that never rests", async () => {
    const count = { steps: 0 };
    const endless = flow("endless", () => {
      "use cps";
      for (;;) step("count", () => count.steps++);
    });
    const world = await setUp([endless]);
    const id = await world.engine.start(endless);
    await eventually(() => expect(count.steps).toBeGreaterThan(5));
    await world.engine.cancel(id);
    await isCancelled(world, id);
  });

  test.each(["returns", "throws"])("it waits for an uncancellable body that %s", async (how) => {
    const door = gate();
    const log = [];
    const careful = flow("careful", () => {
      "use cps";
      let receipt;
      try {
        uncancellable(() => {
          receipt = step("charge", (context) => door.pass(context));
          race([() => sleep(Infinity), () => sleep(0)]);
          if (how === "throws") throw new Error("late");
        });
        log.push("went on");
      } catch {
        log.push("caught");
      } finally {
        step("refund", () => log.push(`refund ${receipt}`));
      }
    });
    const world = await setUp([careful]);
    const id = await world.engine.start(careful);
    await door.reached();
    await world.engine.cancel(id);
    await eventually(async () => expect((await world.engine.history(id)).at(-1).event).toBe("cancelled"));
    door.open("r1");
    await isCancelled(world, id);
    expect([log, door.calls.length, door.calls[0].signal.aborted]).toEqual([["refund r1"], 1, false]);
  });

  test("it does not cut short the clean-up of a race's loser", async () => {
    const log = [];
    const tidy = flow("tidy", () => {
      "use cps";
      const loser = () => {
        try {
          sleep(Infinity);
        } finally {
          log.push(waitFor("go"));
        }
      };
      log.push(race([loser, () => uncancellable(() => "won")]));
    });
    const world = await setUp([tidy]);
    const id = await world.engine.start(tidy);
    await world.rests(id, { name: "go" });
    await world.engine.cancel(id);
    await world.engine.signal(id, "go", "cleaned");
    await isCancelled(world, id);
    expect(log).toEqual(["cleaned"]);
  });

  test.each(["the flow", "a branch"])("a clean-up that throws in %s is reported, and undoes nothing", async (where) => {
    const log = [];
    const messy = flow("messy", () => {
      "use cps";
      const work = () => {
        try {
          sleep(Infinity);
        } finally {
          step("clean", () => Promise.reject(new Error("stuck")));
        }
      };
      try {
        if (where === "a branch") all([work]);
        else work();
      } catch {
        log.push("caught");
      } finally {
        log.push(waitFor("go"));
      }
    });
    const world = await setUp([messy]);
    const id = await world.engine.start(messy);
    await world.engine.cancel(id);
    await world.rests(id, { name: "go" });
    await world.engine.signal(id, "go", "outer");
    await expect(world.engine.result(id)).rejects.toMatchObject({
      code: "SEGNO_RUN_CANCELLED",
      cause: { message: "stuck" },
    });
    expect([log, (await world.engine.status(id)).error]).toEqual([["outer"], "stuck"]);
  });

  test("a return in a finally stops the unwinding, but the run still ends as cancelled", async () => {
    const log = [];
    const stubborn = flow("stubborn", () => {
      "use cps";
      const shrug = () => {
        try {
          sleep(Infinity);
        } finally {
          return "went on"; // oxlint-disable-line no-unsafe-finally
        }
      };
      log.push(shrug());
    });
    const world = await setUp([stubborn]);
    const id = await world.engine.start(stubborn);
    await world.rests(id);
    await world.engine.cancel(id);
    await expect(world.engine.result(id)).rejects.toMatchObject({ code: "SEGNO_RUN_CANCELLED" });
    expect(log).toEqual(["went on"]);
  });

  test("force ends a run at once, and runs none of its code", async () => {
    const door = gate();
    const log = [];
    const stuck = flow("stuck", () => {
      "use cps";
      try {
        uncancellable(() => step("hang", (context) => door.pass(context)));
      } finally {
        log.push("finally");
      }
    });
    const world = await setUp([stuck]);
    const id = await world.engine.start(stuck);
    await door.reached();
    await world.engine.cancel(id, { force: true });
    await isCancelled(world, id);
    expect([log, door.calls[0].signal.aborted]).toEqual([[], true]);
  });
}
