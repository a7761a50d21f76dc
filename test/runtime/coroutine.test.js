import { Coroutine, iterate, unwindProtect, wait } from "segno";
import { describe, expect, test } from "vitest";
import { thrownBy } from "../support/errors.js";

describe("Coroutine", () => {
  test("passes values both ways from any depth", () => {
    const swap = (value) => {
      "use cps";
      return Coroutine.suspend(adder, value);
    };
    const adder = new Coroutine((first) => {
      "use cps";
      return [1, 2].reduce((sum) => sum + swap(sum), first);
    });
    expect([adder.resume(1), adder.state, adder.resume(10), adder.resume(100), adder.state]).toEqual([
      1,
      "suspended",
      11,
      111,
      "done",
    ]);
    expect(thrownBy(() => adder.resume(0)).code).toBe("SEGNO_COROUTINE_STATE");
  });

  test("cancel runs a finally that suspends, and passes catch by", () => {
    const log = [];
    const coroutine = new Coroutine(() => {
      "use cps";
      try {
        Coroutine.suspend(coroutine, "working");
      } catch {
        log.push("caught");
      } finally {
        log.push(Coroutine.suspend(coroutine, "cleaning"));
      }
      log.push("after");
    });
    expect([coroutine.resume(), coroutine.cancel("cancelled"), coroutine.resume("clean")]).toEqual([
      "working",
      "cleaning",
      "cancelled",
    ]);
    expect(log).toEqual(["clean"]);
  });

  test("a finally that throws cannot undo cancel", () => {
    const log = [];
    const coroutine = new Coroutine(() => {
      "use cps";
      try {
        unwindProtect(
          () => Coroutine.suspend(coroutine),
          () => null.field,
        );
      } catch {
        log.push("caught");
      } finally {
        log.push("outer");
      }
    });
    coroutine.resume();
    expect(thrownBy(() => coroutine.cancel())).toBeInstanceOf(TypeError);
    expect([log, coroutine.state]).toEqual([["outer"], "done"]);
  });

  test("onWait lets the body wait, and leaves settling to whoever resumes it", () => {
    const body = () => {
      "use cps";
      try {
        return wait(wait("first"));
      } catch (error) {
        return `caught ${error}`;
      }
    };
    const coroutine = new Coroutine(body, (awaited) => ({ awaited }));
    expect([coroutine.resume(), coroutine.resume("second"), coroutine.throw("no")]).toEqual([
      { awaited: "first" },
      { awaited: "second" },
      "caught no",
    ]);
    expect(new Coroutine(body).resume()).toMatch(/wait has no runAsync/);
  });
});

describe("iterate", () => {
  test("is lazy, and emits from any depth", () => {
    const log = [];
    const numbers = iterate((emit) => {
      "use cps";
      const count = (n) => (log.push(n), emit(n), count(n + 1));
      count(0);
    });
    expect(log).toEqual([]);
    const [a, b, c] = numbers;
    expect([a, b, c]).toEqual([0, 1, 2]);
    expect(log).toEqual([0, 1, 2]);
  });

  const steps = { next: (it) => it.next(), return: (it) => it.return("r"), throw: (it) => it.throw("t") };
  const orders = Object.keys(steps).flatMap((a) =>
    Object.keys(steps).flatMap((b) => Object.keys(steps).map((c) => [a, b, c, "next", "next"])),
  );

  test.each(orders)("answers %s, %s, %s as a generator does", (...order) => {
    function* native() {
      try {
        yield 1;
      } catch (error) {
        yield `caught ${error}`;
      } finally {
        yield "finally";
      }
      return "end";
    }
    const compiled = iterate((emit) => {
      "use cps";
      try {
        emit(1);
      } catch (error) {
        emit(`caught ${error}`);
      } finally {
        emit("finally");
      }
      return "end";
    });
    const drive = (iterator) =>
      order.map((name) => {
        try {
          return steps[name](iterator);
        } catch (thrown) {
          return { thrown };
        }
      });
    expect(drive(compiled)).toEqual(drive(native()));
  });

  test("an emit belongs to its own iterator", () => {
    let escaped;
    const numbers = iterate((emit) => {
      "use cps";
      escaped = emit;
      emit(1);
    });
    numbers.next();
    const late = () => {
      "use cps";
      escaped(2);
    };
    expect(thrownBy(late)).toMatchObject({
      code: "SEGNO_COROUTINE_STATE",
      message: expect.stringContaining("outside its iterate"),
    });
  });

  test("cannot be advanced from its own body", () => {
    const numbers = iterate(() => {
      "use cps";
      numbers.next();
    });
    expect(thrownBy(() => numbers.next()).message).toMatch(/already running/);
  });
});
