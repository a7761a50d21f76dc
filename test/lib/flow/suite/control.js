// Flows with the rest of Segno inside them.
import { dynamic, effect, handle, handlerCase, letCC, on, raise, reset, shift, wait, withHandler } from "segno";
import { amb, ensure, findFirst } from "segno/amb";
import { all, child, flow, race, sleep, step, waitFor } from "segno/flow";
import { expect, test } from "vitest";
import { eventually, gate } from "../support.js";

const tenant = dynamic("nobody");
const audit = effect("audit");

/** Resumes the rest of the nearest `reset` once for each option, and joins the lists that it gives. */
function choose(options) {
  "use cps";
  return shift((k) => options.flatMap((option) => k(option)));
}

export function control(setUp) {
  /** Answers each wait for "go" from the store, so that the run is loaded anew every time. */
  async function runThrough(flows, times) {
    const world = await setUp(flows);
    const id = await world.engine.start(flows[0]);
    for (let n = 1; n <= times; n++) {
      await world.rests(id);
      await world.engine.signal(id, "go", n);
    }
    return world.engine.result(id);
  }

  test("dynamic bindings last, and reach steps and branches", async () => {
    const bound = flow("bound", () => {
      "use cps";
      const inside = tenant.run("a", () => {
        waitFor("go");
        const other = () => tenant.run("b", () => (waitFor("go"), tenant.get()));
        return all([other, () => step("read", () => tenant.get())]);
      });
      return [inside, tenant.get()];
    });
    expect(await runThrough([bound], 2)).toEqual([["b", "a"], "nobody"]);
  });

  test("a search backtracks over steps and waits", async () => {
    const search = flow("search", () => {
      "use cps";
      return reset(() => {
        let total = choose([10, 20]);
        total += waitFor("go");
        total += step("scale", () => 100) * choose([1, 2]);
        return total === 211 ? [] : [total];
      });
    });
    expect(await runThrough([search], 2)).toEqual([111, 122, 222]);
  });

  test("a search comes back into a branch", async () => {
    const search = flow("search", () => {
      "use cps";
      return reset(() => [all([() => waitFor("go"), () => choose(["a", "b"])]).join("")]);
    });
    expect(await runThrough([search], 2)).toEqual(["1a", "2b"]);
  });

  test.each(["depth", "breadth"])("amb chooses in a branch, %s first", async (strategy) => {
    const search = flow("search", () => {
      "use cps";
      const pair = () => {
        const [a, b] = all([() => amb([1, 2, 3]), () => waitFor("go")]);
        ensure(a + b === 6);
        return [a, b];
      };
      return findFirst(pair, { strategy });
    });
    expect(await runThrough([search], 3)).toEqual([3, 3]);
  });

  test("letCC, shift and conditions work across waits", async () => {
    const mixed = flow("mixed", () => {
      "use cps";
      const escaped = letCC((k) => {
        for (;;) if (waitFor("go") === 2) k("out");
      });
      const twice = reset(() => 10 * shift((k) => k(waitFor("go")) + k(waitFor("go"))));
      const supplied = withHandler(
        () => raise(new RangeError("need")),
        on(RangeError, () => waitFor("go")),
      );
      const caught = handlerCase(
        () => step("raise", () => raise(new RangeError("thrown"))),
        on(RangeError, ({ message }) => message),
      );
      return [escaped, twice, supplied, caught];
    });
    expect(await runThrough([mixed], 5)).toEqual(["out", 70, 5, "thrown"]);
  });

  test("an escape inside a branch leaves the others' progress alone", async () => {
    const log = [];
    const escaping = flow("escaping", () => {
      "use cps";
      const count = () => ["a", "b"].map((name) => step("note", () => log.push(name)));
      return all([() => letCC((k) => k(waitFor("go"))), count]);
    });
    expect([await runThrough([escaping], 1), log]).toEqual([
      [1, [1, 2]],
      ["a", "b"],
    ]);
  });

  test("an escape out of a branch cancels the others", async () => {
    const log = [];
    const escaping = flow("escaping", () => {
      "use cps";
      const guarded = (name, body) => () => {
        try {
          body();
        } finally {
          log.push(name + waitFor("go"));
        }
      };
      return letCC((k) => race([guarded("other", () => sleep(Infinity)), guarded("own", () => k(waitFor("go")))]));
    });
    expect([await runThrough([escaping], 3), log]).toEqual([1, ["own2", "other3"]]);
  });

  test("a handler around branches may wait, and their steps, children and sleeps go on meanwhile", async () => {
    const door = gate();
    const answer = flow("answer", () => {
      "use cps";
      return waitFor("answer");
    });
    const audited = flow("audited", () => {
      "use cps";
      const branches = [
        () => step("slow", (context) => door.pass(context)),
        () => child(answer, undefined, { id: "child" }),
        () => sleep(100),
        () => audit(waitFor("first")),
      ];
      return handle(
        () => all(branches),
        on(audit, (resume, note) => resume(note + waitFor("second"))),
      );
    });
    const world = await setUp([audited, answer]);
    const id = await world.engine.start(audited);
    await door.reached();
    await world.engine.signal(id, "first", "a");
    await eventually(async () =>
      expect((await world.engine.status(id)).waitingFor).toMatchObject([{ name: "second" }]),
    );
    door.open("stepped");
    await world.rests(id);
    await world.engine.signal("child", "answer", "answered");
    await world.clock.advance(100);
    await world.engine.signal(id, "second", "b");
    expect(await world.engine.result(id)).toEqual(["stepped", "answered", undefined, "ab"]);
    expect(door.calls.length).toBe(1);
  });

  test("wait in a flow parks the run, and points to step", async () => {
    const impatient = flow("impatient", () => {
      "use cps";
      sleep(0);
      try {
        return wait(Promise.resolve(1));
      } catch ({ code, message }) {
        return [code, message];
      }
    });
    const { engine } = await setUp([impatient]);
    await expect(engine.result(await engine.start(impatient))).rejects.toThrow(/is parked.*step\(name/);
  });
}
