// Values that programs hold without a thought, and that need no registration.
import vm from "node:vm";
import _ from "lodash";
import { reset, shift } from "segno";
import { deserialize, registerClass, serialize } from "segno/snapshot";
import { describe, expect, test } from "vitest";
import { compileAndRun } from "../../support/compile.js";
import { thrownBy } from "../../support/errors.js";

const copy = (value, options) => deserialize(serialize(value, options), options);

function pause() {
  "use cps";
  return shift((k) => k);
}

describe("the web platform", () => {
  test.each([
    ["after", (url) => ({ url, params: url.searchParams })],
    ["before", (url) => ({ params: url.searchParams, url })],
  ])("search params that come %s their URL stay its own", (_order, hold) => {
    const { url, params } = copy(hold(new URL("https://shop.invalid/a?q=a%20b#top")));
    expect(url.href).toBe("https://shop.invalid/a?q=a%20b#top");
    params.set("q", "c");
    expect([url.search, url.searchParams === params]).toEqual(["?q=c", true]);
  });

  test("search params and headers keep repeated keys, and their methods have names", () => {
    const cookies = ["a=1, b", "c=2"];
    const headers = new Headers(cookies.map((cookie) => ["Set-Cookie", cookie]));
    const params = new URLSearchParams("a=1&b=%26&a=2");
    const back = copy({ params, headers, methods: [params.set, headers.set] });
    expect([[...back.params], back.headers.getSetCookie()]).toEqual([[...params], cookies]);
    expect(back.methods).toEqual([params.set, headers.set]);
  });

  test("a subclass is not taken for its base", () => {
    expect(thrownBy(() => serialize([new (class Link extends URL {})("https://a.invalid")])).code).toBe(
      "SEGNO_UNSTORABLE",
    );
  });
});

describe("another realm's", () => {
  const DATA = `({ list: [1, , { a: 2 }], at: new Date(5), map: new Map([[1, new Set([2])]]), pattern: /a/g,
    floats: new Float64Array([0.5]), frozen: Object.freeze({}), boxed: Object("s") })`;

  test("data comes back as this realm's", () => {
    expect(copy(vm.runInNewContext(DATA))).toStrictEqual(vm.runInThisContext(DATA));
  });

  test("errors keep their built-in class, stack and properties", () => {
    const errors = vm.runInNewContext(`[new TypeError("no"), new (class extends RangeError { code = 7 })("far")]`);
    const [type, range] = copy(errors);
    expect([type.constructor, type.stack, range.constructor, range.code]).toEqual([
      TypeError,
      errors[0].stack,
      RangeError,
      7,
    ]);
  });

  test.each(["new (class Map {})()", "Promise.resolve()", "new WeakMap()"])("%s is refused", (code) => {
    expect(thrownBy(() => serialize([vm.runInNewContext(code)])).code).toBe("SEGNO_UNSTORABLE");
  });
});

test("a large library's function may wait for its argument", () => {
  const k = reset(() => {
    "use cps";
    return _.sum(pause());
  });
  expect(copy(k)([1, 2, 3])).toBe(6);
});

let modules = 0;

/** Saves what `held` gives in one load of a module, and reads it in the next. */
async function reload(before, after, held, scope = {}) {
  const filename = `/everyday${modules++}.js`;
  const load = async (source) =>
    compileAndRun(`"use cps"; ${source}; return (code) => { "use native"; return code(${held.names}); };`, scope, {
      filename,
    });
  const bytes = serialize([(await load(before))(held)]);
  const now = (await load(after ?? before))((value) => value);
  return [deserialize(bytes)[0], now];
}
const from = (names, pick) => Object.assign(pick, { names });

describe("an entry of a module's list", () => {
  const second = from("list", (list) => list[1]);
  const list = (entries) => `const list = [${entries}]`;

  test.each([
    ["nothing changes", "{ a: 1 }, { a: 2 }", undefined, 1],
    ["it moves", "{ a: 1 }, { a: 2 }", "{ a: 0 }, { a: 1 }, { a: 2 }", 2],
    ["it has an id, and is edited", "{ id: 1, a: 1 }, { id: 2, a: 2 }", "{ id: 2, a: 1 }, { id: 1, a: 2 }", 0],
    ["only code tells it apart", "{ f: () => 1 }, { f: () => 2 }", "{ f: () => 2 }, { f: () => 1 }", 0],
    ["it has a twin", "{}, {}", undefined, 1],
    ["it is a native function", "Math.abs.bind(), function* () {}", undefined, 1],
  ])("is the same object when %s", async (_name, before, after, index) => {
    const [entry, now] = await reload(list(before), after && list(after), second);
    expect(entry).toBe(now[index]);
  });

  test.each([
    ["it is removed", "{ id: 1 }, { id: 2 }", "{ id: 1 }, { id: 3 }"],
    ["it has no id, and is edited", "{ a: 1 }, { a: 2 }", "{ a: 1 }, { a: 3 }"],
    ["it gets a twin", "{ a: 1 }, { a: 2 }", "{ a: 2 }, { a: 2 }"],
    ["a list of twins changes", "{}, {}", "{}, {}, {}"],
  ])("is refused when %s", async (_name, before, after) => {
    await expect(reload(list(before), list(after), second)).rejects.toMatchObject({ code: "SEGNO_SNAPSHOT_MISMATCH" });
  });

  test("is copied if a run put it there", async () => {
    const added = from("list", (entries) => entries[entries.push({ id: "new" }) - 1]);
    expect(await reload(list("{ id: 1 }"), undefined, added)).toEqual([{ id: "new" }, [{ id: 1 }]]);
  });

  test("is copied if the module fills the list", async () => {
    const [entry] = await reload("const list = []; list.push({}, { id: 1 })", "const list = []", second);
    expect(entry).toEqual({ id: 1 });
  });
});

describe("what a factory was given", () => {
  function make(deps) {
    return () => {
      "use cps";
      const { outbox } = deps.mail;
      const held = [outbox, outbox.sent, deps.accounts[0], deps.byName.get("a"), (deps.last = { mine: true })];
      pause();
      return held;
    };
  }
  const given = () => ({ mail: { outbox: { sent: [] } }, accounts: [{ id: 1 }], byName: new Map([["a", {}]]) });

  test("is the reader's own at any depth, and what a run put there is a copy", () => {
    const body = make(given());
    const bytes = serialize(reset(body), { names: { body } });
    const deps = given();
    const held = deserialize(bytes, { names: { body: make(deps) } })();
    [deps.mail.outbox, deps.mail.outbox.sent, deps.accounts[0], deps.byName.get("a")].forEach((value, i) =>
      expect(held[i]).toBe(value),
    );
    expect(held[4]).toEqual({ mine: true });
  });

  test("may be something that cannot be looked into", () => {
    expect(() => make({ fake: Object.create(Map.prototype) })).not.toThrow();
  });

  test("may be reached through this", () => {
    class Service {
      outbox = { sent: [] };
      constructor() {
        this.body = () => {
          "use cps";
          const { outbox } = this;
          pause();
          return outbox;
        };
      }
    }
    const { body, outbox } = new Service();
    expect(copy(reset(body), { names: { body } })()).toBe(outbox);
  });
});

describe("an error keeps a class", () => {
  const SDK = `const sdk = (() => { "use native";
    class Base extends Error {}
    const errors = { Base, Card: class extends Base {} };
    const exported = Object.defineProperty({}, "Slow", { enumerable: true, get: () => Slow });
    class Slow extends Error {}
    return { errors, exported, hidden: () => new (class extends Base { name = "Hidden" })() };
  })()`;

  test.each([
    ["of a client", (sdk) => new sdk.errors.Card(), (sdk) => sdk.errors.Card],
    ["that a getter exports", (sdk) => new sdk.exported.Slow(), (sdk) => sdk.exported.Slow],
    ["above its own, which is hidden", (sdk) => sdk.hidden(), (sdk) => sdk.errors.Base],
  ])("%s", async (_name, make, typeIn) => {
    const [error, sdk] = await reload(SDK, undefined, from("sdk", make));
    expect(error.constructor).toBe(typeIn(sdk));
  });

  test("and looking for it runs no other getter", () => {
    let reads = 0;
    const source = `"use cps"; const sdk = tools; return sdk;`;
    const tools = Object.defineProperty({}, "lazy", { enumerable: true, get: () => reads++ });
    compileAndRun(source, { tools }, { filename: "/lazy.js" });
    serialize([new (class extends Error {})()]);
    expect(reads).toBe(0);
  });
});

test("a class that only a minifier has named is refused", () => {
  const types = vm.runInThisContext("[class e{}, class e{a(){}}, class Tax {}]");
  for (const type of types) registerClass(type);
  expect(thrownBy(() => serialize([new types[0]()])).message).toMatch(/minifier.*registerClass\(Class, "Name"\)/);
  expect(copy([new types[2]()])[0]).toBeInstanceOf(types[2]);
});
