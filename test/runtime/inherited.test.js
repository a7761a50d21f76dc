"use cps";
// The functions of a marked file that stay native: accessors, constructors, generators and async functions.
import { AsyncLocalStorage } from "node:async_hooks";
import {
  dynamic,
  effect,
  handle,
  letCC,
  on,
  raise,
  runAbortable,
  runAsync,
  trampolineDepth,
  wait,
  withHandler,
} from "segno";
import { amb, ensure, findAll, findFirst, solutions, solutionsAsync } from "segno/amb";
import { describe, expect, test } from "vitest";
import { thrownBy } from "../support/errors.js";

const tenant = dynamic("public");

describe("no catch sees a jump", () => {
  class Slot {
    static checked = (hour) => new Slot(hour, true).hour;
    constructor(hour, isChecked) {
      try {
        ensure(!isChecked || hour !== 12);
        this.hour = hour;
      } catch ({ message }) {
        this.hour = message;
      }
    }
    get label() {
      try {
        return (ensure(this.hour !== 12), this.hour);
      } catch {
        return "unknown";
      }
    }
    *hours() {
      try {
        yield this.label;
      } catch (error) {
        yield error;
      }
    }
  }

  test.each([
    ["a getter", (hour) => new Slot(hour).label],
    ["a constructor", Slot.checked],
    ["a generator", (hour) => [...new Slot(hour).hours()][0]],
  ])("in %s", (_name, read) => {
    expect(findAll(() => read(amb([11, 12, 13])))).toEqual([11, 13]);
  });

  test("and each still sees an error", () => {
    function* caught() {
      try {
        throw new Error("seen");
      } catch ({ message }) {
        yield message;
      }
    }
    expect([...caught()]).toEqual(["seen"]);
  });
});

describe("a jump that cannot pass is an error, never an answer", () => {
  async function marked(n) {
    "use cps";
    ensure(n > 1);
  }
  function swallowing(n) {
    "use native";
    try {
      ensure(n > 1);
    } catch {
      // It does not throw on what it does not know.
    }
  }

  describe.each([
    ["an async function", async (n) => ensure(n > 1)],
    ["a marked async function", marked],
    ["runAsync", (n) => runAsync(ensure, n > 1)],
    ["a promise's executor", (n) => new Promise(() => ensure(n > 1)).catch(() => {})],
    ["an unmarked catch", swallowing],
  ])("through %s", (_name, check) => {
    const body = () => {
      const n = amb([1, 2]);
      return [n, check(n)];
    };
    test("in every kind of search", async () => {
      const searches = [findAll, findFirst, (each) => solutions(each).next()];
      expect(searches.map((search) => thrownBy(() => search(body)).code)).toEqual(Array(3).fill("SEGNO_LOST_JUMP"));
      await expect(solutionsAsync(() => wait(body()[1])).next()).rejects.toMatchObject({ code: "SEGNO_LOST_JUMP" });
      expect(findAll(() => amb([1, 2]))).toEqual([1, 2]);
    });
  });

  test("for an escape too", () => {
    expect(thrownBy(() => letCC((k) => void (async () => k("left"))())).code).toBe("SEGNO_LOST_JUMP");
  });
});

describe("after an await", () => {
  const handled = (body) =>
    withHandler(
      () => tenant.run("acme", body),
      on(String, (name) => `${name} handled`),
    );
  const seen = () => `${tenant.get()}, ${raise("it")}`;
  const SEEN = "acme, it handled";

  async function* pages() {
    await null;
    yield seen();
    await null;
    yield seen();
  }

  test.each([
    ["an arrow", async () => (await null, seen())],
    [
      "a catch and a finally",
      async function () {
        try {
          await Promise.reject(new Error());
        } catch {
          expect(seen()).toBe(SEEN);
          await Promise.reject(new Error());
        } finally {
          // oxlint-disable-next-line no-unsafe-finally
          return seen();
        }
      },
    ],
    [
      "generators that read generators",
      async () => {
        async function* relay() {
          await null;
          yield* pages();
          for await (const page of pages()) yield page;
        }
        const all = new Set();
        for await (const page of relay()) all.add(page).add(seen());
        return [...all].join(" or ");
      },
    ],
  ])("bindings and condition handlers hold in %s, and nowhere else", async (_name, body) => {
    const result = handled(body);
    const between = [];
    for (let i = 0; i < 40; i++) between.push(await Promise.resolve().then(tenant.get.bind(tenant)));
    expect([await result, new Set(between)]).toEqual([SEEN, new Set(["public"])]);
  });

  test("nothing is left in force once a function has ended", async () => {
    await handled(async () => Promise.reject(await null)).catch(() => {});
    expect(await new Promise((resolve) => setImmediate(resolve)).then(trampolineDepth)).toBe(0);
  });

  test("it takes the turns that it takes uncompiled", async () => {
    const turnsOf = async (task) => {
      const log = [];
      const done = tenant.run("acme", () => task(log));
      for (let i = 0; i < 20; i++) log.push(await i);
      return [log, await done];
    };
    async function native(log) {
      "use native";
      for await (const item of [Promise.resolve("x"), "y"]) log.push(await item);
      var twice = 1;
      function twice() {}
      return twice.name;
    }
    async function inheriting(log) {
      for await (const item of [Promise.resolve("x"), "y"]) log.push(await item);
      var twice = 1;
      function twice() {}
      return twice.name;
    }
    expect(await turnsOf(inheriting)).toEqual(await turnsOf(native));
  });
});

describe("AsyncLocalStorage.run", () => {
  const user = new AsyncLocalStorage();
  const place = new AsyncLocalStorage();
  const ask = effect("ask");
  const stores = () => `${user.getStore()} ${place.getStore()}`;

  test("lets its callback wait, and holds only inside", async () => {
    const task = (name) =>
      place.run("home", () =>
        runAsync(() => [
          user.run(
            name,
            (suffix) => [wait(stores()), place.run("away", () => (wait(0), stores())), stores() + suffix],
            "!",
          ),
          (wait(0), stores()),
        ]),
      );
    const expected = (name) => [[`${name} home`, `${name} away`, `${name} home!`], "undefined home"];
    expect(await Promise.all(["a", "b"].map(task))).toEqual(["a", "b"].map(expected));
  });

  test("is undone by an error and by a jump, and is back on re-entry", () => {
    const body = () => {
      const inside = user.run(amb(["a", "b"]), () => `${amb([1, 2])} ${user.getStore()}`);
      thrownBy(() => user.run("thrown", () => (amb([0]), null.field)));
      letCC((k) => user.run("left", () => k()));
      return `${inside} ${user.getStore()}`;
    };
    expect(findAll(body)).toEqual(["1 a undefined", "2 a undefined", "1 b undefined", "2 b undefined"]);
  });

  test.each([on(ask, (resume) => resume(user.getStore())), on(ask, (resume) => [resume(user.getStore())][0])])(
    "does not reach a clause outside it",
    (clause) => {
      const body = () => user.run("inside", () => [ask(), user.getStore()]);
      expect(user.run("outside", () => handle(body, clause))).toEqual(["outside", "inside"]);
    },
  );
});

describe("runAbortable", () => {
  const never = new Promise(() => {});

  test.each([
    ["an async function that awaits", async () => await never],
    ["an async function that returns a promise", async () => never],
    ["a plain function that returns a promise", () => never],
    ["a plain function that waits, and returns a promise", () => (wait(null), never)],
  ])("stops waiting for %s", async (_, fn) => {
    const controller = new AbortController();
    const task = runAbortable(controller.signal, fn);
    await new Promise(setImmediate);
    controller.abort("stop");
    await expect(task).rejects.toBe("stop");
  });

  test("cancels an async function, but not a call whose promise others may need", async () => {
    const log = [];
    let open, shared;
    const gate = new Promise((resolve) => (open = resolve));
    const load = async () => await gate;
    const controller = new AbortController();
    const task = runAbortable(controller.signal, async () => {
      try {
        log.push(await (shared = load()));
      } finally {
        open("loaded");
        log.push(`finally with ${await shared}`);
      }
    });
    controller.abort("stop");
    await expect(task).rejects.toBe("stop");
    expect([log, await shared]).toEqual([["finally with loaded"], "loaded"]);
  });
});

test("what enterWith makes of a run's store outlasts a wait, and ends with the run", async () => {
  const storage = new AsyncLocalStorage();
  function signIn(user) {
    storage.enterWith(user);
    wait(null);
    return storage.getStore();
  }
  const seen = await runAsync(() => [storage.run("guest", () => [signIn("a"), signIn("b")]), storage.getStore()]);
  expect(seen).toEqual([["a", "b"], undefined]);
});

test("yield* looks up each method of its operand once", async () => {
  const reads = [];
  const items = new Proxy(new Set([1]), { get: (set, key) => (reads.push(key), set[key]?.bind(set)) });
  async function* delegating() {
    yield* items;
  }
  expect(await delegating().next()).toEqual({ value: 1, done: false });
  expect(reads).toEqual([Symbol.asyncIterator, Symbol.iterator]);
});
