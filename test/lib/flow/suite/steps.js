import { Socket } from "node:net";
import { wait } from "segno";
import { flow, sleep, step, waitFor } from "segno/flow";
import { outline } from "segno/snapshot";
import { expect, test } from "vitest";
import { eventually, gate, never, START } from "../support.js";

class Declined extends Error {}
const PRICES = { tea: 3 };

export function steps(setUp) {
  test("a flow is a plain function, with helpers, callbacks, time and chance", async () => {
    const seen = [];
    const lottery = flow("lottery", (items) => {
      "use cps";
      const ticket = `${Math.random()} ${Date.now()}`;
      const double = (n) => step("double", async () => (seen.push(ticket), 2 * n));
      const doubled = items.map((n) => (sleep(0), double(n)));
      waitFor("go");
      return { ticket, doubled };
    });
    const world = await setUp([lottery]);
    const id = await world.engine.start(lottery, [1, 2, 3]);
    await world.rests(id, { kind: "signal" });
    await world.restart();
    await world.engine.signal(id, "go");
    const { ticket, doubled } = await world.engine.result(id);
    expect(doubled).toEqual([2, 4, 6]);
    expect(seen).toEqual([ticket, ticket, ticket]);
  });

  test("a step is stored before it runs, and only one in flight repeats, with the same key and arguments", async () => {
    const door = gate();
    const log = [];
    const pay = flow("pay", () => {
      "use cps";
      const first = step("first", ({ idempotencyKey }) => (log.push("first"), idempotencyKey));
      const amount = Math.random();
      return [first, step("second", (context) => door.pass({ ...context, amount }))];
    });
    const world = await setUp([pay]);
    const id = await world.engine.start(pay);
    await door.reached();
    expect(outline(await world.engine.snapshot(id))[0].at(-1).call).toBe('step("second")');
    await world.restart();
    await door.reached(2);
    door.open("paid");
    const [firstKey, second] = await world.engine.result(id);
    const [before, after] = door.calls;
    expect([log, second]).toEqual([["first"], "paid"]);
    expect(before).toMatchObject({ runId: id, attempt: 1, signal: { aborted: true } });
    expect({ ...after, signal: 0 }).toEqual({ ...before, signal: 0 });
    expect(before.idempotencyKey).not.toBe(firstKey);
  });

  test("retries back off, keep their key, and outlast a restart", async () => {
    const calls = [];
    const flaky = flow("flaky", () => {
      "use cps";
      const call = ({ attempt, idempotencyKey }) => {
        calls.push([attempt, world.clock.now() - START, idempotencyKey]);
        if (attempt < 4) throw new Error(`down ${attempt}`);
        return "up";
      };
      return step("call", call, { retry: { attempts: 5, delay: 100, factor: 3, maxDelay: 500 } });
    });
    const world = await setUp([flaky]);
    const id = await world.engine.start(flaky);
    for (const [i, delay] of [100, 300, 500].entries()) {
      await world.rests(id, { attempt: i + 2, error: `down ${i + 1}`, until: world.clock.now() + delay });
      if (i === 1) await world.restart();
      await world.clock.advance(delay);
    }
    expect(await world.engine.result(id)).toBe("up");
    expect(calls.map(([attempt, time]) => [attempt, time].join("@"))).toEqual(["1@0", "2@100", "3@400", "4@900"]);
    expect(new Set(calls.map(([, , key]) => key)).size).toBe(1);
  });

  test.each([
    [undefined, 1],
    [0, 1],
    [{ delay: 0 }, 3],
    [{ delay: 0, attempts: Infinity, when: (error) => error.attempt < 6 }, 6],
  ])("with retry: %o, the flow catches the error of attempt %i", async (retry, last) => {
    const doomed = flow("doomed", () => {
      "use cps";
      try {
        step("fail", ({ attempt }) => Promise.reject(Object.assign(new Declined("no"), { attempt })), { retry });
      } catch (error) {
        return [error instanceof Declined, error.attempt];
      }
    });
    expect(await (await setUp([doomed])).run(doomed)).toEqual([true, last]);
  });

  test("a timeout aborts the attempt, which is tried again, and then reaches catch", async () => {
    const door = gate();
    const slow = flow("slow", () => {
      "use cps";
      try {
        return step("hang", (context) => door.pass(context), { timeout: 1000, retry: 1 });
      } catch (error) {
        return error.code;
      }
    });
    const world = await setUp([slow]);
    const id = await world.engine.start(slow);
    await door.reached();
    await world.clock.advance(999);
    expect(door.calls[0].signal.aborted).toBe(false);
    await world.clock.advance(1);
    expect(door.calls[0].signal.reason.code).toBe("SEGNO_STEP_TIMEOUT");
    await world.rests(id, { attempt: 2 });
    await world.clock.advance(100);
    await door.reached(2);
    await world.clock.advance(1000);
    expect(await world.engine.result(id)).toBe("SEGNO_STEP_TIMEOUT");
  });

  test("an error that holds a socket reaches catch without it, and can be kept", async () => {
    const calling = flow("calling", () => {
      "use cps";
      try {
        step("call", async () => {
          const cause = Object.assign(new TypeError("reset"), { socket: new Socket() });
          throw Object.assign(new Declined("refused", { cause }), {
            code: "E1",
            response: { status: 502, body: never() },
          });
        });
      } catch (error) {
        waitFor("go");
        throw error;
      }
    });
    const world = await setUp([calling]);
    const id = await world.engine.start(calling);
    await world.rests(id);
    await world.engine.signal(id, "go");
    const error = await world.engine.result(id).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(Declined);
    expect([error.message, error.code, error.response]).toEqual(["refused", "E1", { status: 502 }]);
    expect([error.cause.name, error.cause.message, error.cause.socket]).toEqual(["TypeError", "reset", undefined]);
    expect(await world.engine.status(id)).toMatchObject({ status: "failed", error: "refused" });
  });

  test("any thrown value fails a run", async () => {
    const thrown = [undefined, "a\0b", { code: 7 }, new DOMException("gone", "AbortError"), new Socket()];
    const throwing = flow("throwing", (i) => {
      "use cps";
      step("throw", () => Promise.reject(thrown[i]));
    });
    const world = await setUp([throwing]);
    const ends = await Promise.allSettled(thrown.map((_, i) => world.run(throwing, i)));
    expect(ends.map(({ status }) => status)).toEqual(thrown.map(() => "rejected"));
    expect(ends.slice(0, 3).map(({ reason }) => reason)).toEqual(thrown.slice(0, 3));
    expect([ends[3].reason.name, ends[3].reason.message]).toEqual(["AbortError", "gone"]);
  });

  test("inputs, signals and steps' results are copies, even of a module's constants", async () => {
    const copying = flow("copying", (input) => {
      "use cps";
      const values = [input, step("read", () => PRICES), waitFor("prices")];
      waitFor("go");
      return values;
    });
    const world = await setUp([copying]);
    const id = await world.engine.start(copying, PRICES);
    await world.engine.signal(id, "prices", PRICES);
    await world.rests(id, { name: "go" });
    const before = { ...PRICES };
    PRICES.tea++;
    await world.engine.signal(id, "go");
    expect(await world.engine.result(id)).toEqual([before, before, before]);
  });

  test("a step may wait, and may give what cannot be stored if the flow lets it go", async () => {
    const brief = flow("brief", () => {
      "use cps";
      const { connecting } = step("open", () => wait(Promise.resolve(new Socket())));
      sleep(0);
      return connecting;
    });
    expect(await (await setUp([brief])).run(brief)).toBe(false);
  });

  test("a value that cannot be stored parks the run on its last snapshot, and no step repeats", async () => {
    const state = { isBroken: true, charges: 0 };
    const leaky = flow("leaky", () => {
      "use cps";
      const receipt = step("charge", () => ({ number: ++state.charges }));
      const number = receipt.number++;
      const connection = state.isBroken ? new Socket() : null;
      sleep(0);
      return [number, connection];
    });
    const world = await setUp([leaky]);
    const id = await world.engine.start(leaky);
    await expect(world.engine.result(id)).rejects.toMatchObject({
      code: "SEGNO_RUN_PARKED",
      message: expect.stringMatching(/variable connection of the function .*flow\("leaky"\).*steps\.js:\d+/),
    });
    expect(await world.engine.status(id)).toMatchObject({ status: "parked", waitingFor: [{ name: "charge" }] });
    await eventually(() => expect(world.errors).toMatchObject([{ cause: { code: "SEGNO_UNSTORABLE" } }]));
    await world.restart(() => (state.isBroken = false));
    expect(await world.engine.result(id)).toEqual([1, null]);
    expect(state.charges).toBe(1);
  });

  test("close lets a step in flight end, and starts no other", async () => {
    const door = gate();
    const log = [];
    const two = flow("two", () => {
      "use cps";
      return [step("first", (context) => door.pass(context)), step("second", () => log.push("second"))];
    });
    const world = await setUp([two]);
    const id = await world.engine.start(two);
    await door.reached();
    const awaited = world.engine.result(id).catch(({ code }) => code);
    const closed = world.engine.close({ grace: 60_000 });
    door.open("done");
    await closed;
    expect([log, await awaited]).toEqual([[], "SEGNO_ENGINE_CLOSED"]);
    await expect(world.engine.status(id)).rejects.toMatchObject({ code: "SEGNO_ENGINE_CLOSED" });
    await world.restart();
    expect(await world.engine.result(id)).toEqual(["done", 1]);
    expect(door.calls.length).toBe(1);
  });
}
