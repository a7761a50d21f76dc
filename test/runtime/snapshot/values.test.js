import fc from "fast-check";
import { cps } from "segno";
import { deserialize, registerClass, serialize } from "segno/snapshot";
import { describe, expect, test } from "vitest";
import { thrownBy } from "../../support/errors.js";

const copy = (value, options) => deserialize(serialize(value, options), options);

class Point {
  constructor(x) {
    Point.made++;
    this.x = x;
  }
  static made = 0;
}
registerClass(Point);

class Secret {
  #code;
  constructor(code) {
    this.#code = code;
  }
  get code() {
    return this.#code;
  }
}

class Client {
  charges = new (class Charges {
    create() {}
  })();
  query() {}
}
class Declined extends Error {}

const client = new Client();
const settings = { limit: 5 };
const MARK = Symbol("mark");
const Status = Object.freeze({ OPEN: { rank: 1 } });
let latest;
// A module's bindings have names once it has marked code.
const counter = cps(() => {
  let count = 0;
  return { next: () => ++count };
})();

test("any data comes back equal", () => {
  const data = fc.anything({
    withBigInt: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withTypedArray: true,
    withSparseArray: true,
    withNullPrototype: true,
    withBoxedValues: true,
    stringUnit: "binary",
  });
  fc.assert(
    fc.property(data, (value) => void expect(copy(value)).toStrictEqual(value)),
    { seed: 1, numRuns: 300 },
  );
});

test.each([
  [[-0, NaN, Infinity, undefined, "\ud800", 2n ** 80n, Symbol.for("shared"), Symbol.iterator]],
  [Object.assign(/a(b)/gi, { lastIndex: 3 })],
  [new Date(NaN)],
  ["abc".match(/(?<letter>b)/)],
  [Buffer.from("bytes")],
  [new DataView(new ArrayBuffer(4), 1)],
  [Object.assign(new Map([[1, 2]]), { note: "extra" })],
  [{ [Symbol.for("key")]: 1 }],
])("%o comes back equal", (value) => {
  expect(copy(value)).toStrictEqual(value);
});

test("sharing and cycles are kept", () => {
  const bytes = new Uint8Array(4);
  const root = { list: [], map: new Map(), views: [bytes, new Uint16Array(bytes.buffer, 2)], symbol: Symbol("own") };
  root.list.push(root, root.map, root.symbol);
  root.map.set(root, new Set([root.list]));
  const back = copy(root);
  expect(back.list[0]).toBe(back);
  expect(back.list[2]).toBe(back.symbol);
  expect(back.map.get(back).has(back.list)).toBe(true);
  expect(back.views[0].buffer).toBe(back.views[1].buffer);
});

test("flags, accessors and locks are kept", () => {
  const make = cps(() =>
    Object.defineProperty(
      {
        n: 1,
        get twice() {
          return 2 * this.n;
        },
      },
      "hidden",
      { value: 3 },
    ),
  );
  const [object, frozen] = copy([make(), Object.freeze([{ a: 1 }])]);
  expect([object.twice, Object.getOwnPropertyDescriptor(object, "hidden")]).toEqual([
    2,
    { value: 3, writable: false, enumerable: false, configurable: false },
  ]);
  expect([Object.isFrozen(frozen), Object.isFrozen(frozen[0]), frozen]).toEqual([true, false, [{ a: 1 }]]);
});

test("a chain of 200,000 links needs no native stack", () => {
  let list = null;
  for (let i = 0; i < 200_000; i++) list = [list];
  let length = 0;
  for (let link = copy(list); link !== null; link = link[0]) length++;
  expect(length).toBe(200_000);
});

describe("errors", () => {
  test("keep their class, stack, cause and properties", () => {
    const error = Object.assign(new RangeError("outer", { cause: new AggregateError([1], "inner") }), { status: 402 });
    const back = copy(error);
    expect(back).toBeInstanceOf(RangeError);
    expect([back.message, back.stack, back.status, back.cause.errors, Object.keys(back)]).toEqual([
      "outer",
      error.stack,
      402,
      [1],
      ["status"],
    ]);
  });

  test("keep a class that has a module-level name, and otherwise their name and code", () => {
    const [declined, aborted] = copy([new Declined("no"), AbortSignal.abort().reason]);
    expect(declined).toBeInstanceOf(Declined);
    expect([aborted.constructor, aborted.name, aborted.code, aborted.message]).toEqual([
      Error,
      "AbortError",
      20,
      "This operation was aborted",
    ]);
  });
});

describe("classes", () => {
  test("a registered one comes back without its constructor running", () => {
    const point = new Point(1);
    const made = Point.made;
    expect(copy(point)).toStrictEqual(point);
    expect(Point.made).toBe(made);
  });

  test("private fields need a codec, and a codec allows no cycle", () => {
    registerClass(Secret);
    expect(thrownBy(() => serialize([new Secret(1)])).message).toMatch(/#private.*codec/);
    registerClass(Secret, "Secret", { save: ({ code }) => ({ code }), load: ({ code }) => new Secret(code) });
    expect(copy([new Secret([7])])[0].code).toEqual([7]);
    const cyclic = new Secret([]);
    cyclic.code.push(cyclic);
    expect(thrownBy(() => serialize([cyclic])).message).toMatch(/cycle/);
  });

  test("two classes cannot share a name", () => {
    expect(thrownBy(() => registerClass(Client, "Point")).code).toBe("SEGNO_BAD_CLASS");
  });
});

describe("names", () => {
  test("module-level values, their methods and built-ins are never copied", () => {
    const values = [
      client,
      client.query,
      client.charges,
      client.charges.create,
      settings,
      MARK,
      counter.next,
      Point,
      Math,
      Math.max,
      [].push,
      console.log,
      process.env,
      expect,
    ];
    copy(values).forEach((value, i) => expect(value).toBe(values[i]));
  });

  test("data in a reassigned binding is copied, and a resource there goes by name", () => {
    latest = { n: 1 };
    expect(copy([latest])[0]).not.toBe(latest);
    latest = new Client();
    expect(copy([latest])[0]).toBe(latest);
  });

  test("an instance that is only data gets no name from a variable that happens to hold it", () => {
    latest = new (class User {
      name = "first";
    })();
    expect(thrownBy(() => serialize([latest])).message).toMatch(/registerClass\(User\)/);
  });

  test("the members of a frozen constant keep their identity", () => {
    expect(copy([Status.OPEN])[0]).toBe(Status.OPEN);
  });

  test("the value itself is copied, and with copyData so is all data", () => {
    expect(copy(settings)).not.toBe(settings);
    const [data, resource] = deserialize(serialize([settings, client], { copyData: true }));
    expect([data === settings, data, resource === client]).toEqual([false, settings, true]);
  });

  test("names gives one to any value, and it may differ on each side", () => {
    const [here, there] = [new WeakMap(), new WeakMap()];
    const bytes = serialize([here], { names: { cache: here } });
    expect(deserialize(bytes, { names: { cache: there } })[0]).toBe(there);
    expect(thrownBy(() => deserialize(bytes))).toMatchObject({
      code: "SEGNO_SNAPSHOT_MISMATCH",
      message: expect.stringContaining("cache"),
    });
  });
});

test("Buffers that share memory go on sharing it, and no other bytes are saved", () => {
  const memory = Buffer.alloc(4096, "secret").fill(0, 100, 120).fill(0, 200, 204);
  const views = [
    [100, 110],
    [108, 120],
    [112, 114],
    [200, 204],
    [105, 105],
  ].map((range) => memory.subarray(...range));
  const bytes = serialize([...views, memory.subarray(118, 120)]);
  expect(bytes.length).toBeLessThan(400);
  const [first, second, inner, apart, empty, last] = deserialize(bytes);
  second.fill(7);
  expect([first, inner, apart, empty, last].map((one) => one.toString("hex"))).toEqual([
    "00000000000000000707",
    "0707",
    "00000000",
    "",
    "0707",
  ]);

  const packet = Buffer.alloc(4);
  const [body, words] = deserialize(serialize([packet.subarray(2), new Uint16Array(packet.buffer)]));
  body.fill(1);
  expect([Buffer.isBuffer(body), [...words]]).toEqual([true, [0, 257]]);
});
