import { readFileSync } from "node:fs";
import { crc32 } from "node:zlib";
import fc from "fast-check";
import { describe as describeSnapshot, deserialize, serialize } from "segno/snapshot";
import { describe, expect, test } from "vitest";
import { thrownBy } from "../../support/errors.js";
import { run } from "../../support/run.js";
import "./fixtures/tour.js";

/** A snapshot with these records, made from the format's description. */
function snapshotOf(...records) {
  const payload = Buffer.from(JSON.stringify([...records, ["root", [records.length - 1]]]));
  const header = Buffer.from("SGNO\x02________");
  header.writeUInt32BE(payload.length, 5);
  header.writeUInt32BE(crc32(payload), 9);
  return Buffer.concat([header, payload]);
}

const good = serialize({ list: [1, "two"] });
const codeOf = (bytes) => thrownBy(() => deserialize(bytes)).code;

test("the bytes are as documented", () => {
  expect(Buffer.from(good)).toEqual(snapshotOf(["array", 1, "two"], ["object", "list", [0]]));
});

test("the payload is what JSON.stringify gives, whatever the strings and numbers and however many", () => {
  const number = fc.double({ noNaN: true, noDefaultInfinity: true }).filter((value) => !Object.is(value, -0));
  const anyUnit = fc.nat(0xffff).map((code) => String.fromCharCode(code));
  const long = fc.tuple(fc.string({ unit: "binary" }), fc.nat(3000)).map(([text, times]) => text.repeat(times));
  const field = fc.oneof(number, fc.integer(), fc.boolean(), fc.constant(null), fc.string(), anyUnit, long);
  const isAsDocumented = (list) => snapshotOf(["array", ...list]).equals(serialize(list));
  fc.assert(fc.property(fc.array(field), isAsDocumented));
  for (let shift = 0; shift < 30; shift++)
    expect(isAsDocumented(["x".repeat(shift), ...Array(700).fill(-0.0000012345678901234567)])).toBe(true);
});

test("a host with no zlib, such as a browser, writes the same bytes", async () => {
  const program = `delete process.getBuiltinModule;
    console.log((await import("segno/snapshot")).serialize({ list: [1, "two"] }).join());`;
  const { stdout } = await run(process.execPath, ["--input-type=module", "--eval", program]);
  expect(stdout).toBe(`${good.join()}\n`);
});

test("a snapshot of format version 1 opens whole", () => {
  const bytes = readFileSync(new URL("./fixtures/tour.v1.snapshot", import.meta.url));
  expect(deserialize(bytes)("answer")).toMatchSnapshot();
  expect(describeSnapshot(bytes)).toContain("waiting for shift");
});

describe("damage is refused by name", () => {
  test("truncation at any length", () => {
    expect(new Set(Array.from(good, (_, length) => codeOf(good.subarray(0, length))))).toEqual(
      new Set(["SEGNO_SNAPSHOT_TRUNCATED"]),
    );
  });

  test("a change to any byte, or one more byte", () => {
    const changed = Array.from(good, (byte, at) => good.with(at, byte ^ 2));
    expect(new Set([...changed, Uint8Array.of(...good, 32)].map(codeOf))).toEqual(new Set(["SEGNO_SNAPSHOT_ALTERED"]));
  });

  test("a newer version", () => {
    expect(thrownBy(() => deserialize(good.with(4, 3)))).toMatchObject({
      code: "SEGNO_SNAPSHOT_TOO_NEW",
      message: expect.stringContaining("Upgrade"),
    });
  });

  test.each([
    ["an unknown kind", [["constructor"]]],
    ["a reference to nothing", [["array", [9]]]],
    ["a frame that is under itself", [["frame", [0]]]],
    ["a class that is not built in", [["view", "Function", null, 0, 0]]],
    ["a bad pattern", [["regexp", "(", "", 0]]],
    [
      "properties for a value that goes by name",
      [
        ["name", "global", "Object", "prototype"],
        ["extended", [0], [], 0, "polluted", true],
      ],
    ],
    [
      "a class given by a name in place of a registration",
      [["object"], ["name", "global", "Map"], ["extended", [0], [1], 0]],
    ],
  ])("records with %s", (_name, records) => {
    expect(codeOf(snapshotOf(...records))).toBe("SEGNO_SNAPSHOT_ALTERED");
    expect({}.polluted).toBeUndefined();
  });

  test.each([
    [[["name", "global", "eval"]]],
    [[["name", "global", "Math", "max", "constructor"]]],
    [[["object"], ["extended", [0], "Unregistered", 0]]],
  ])("%j builds nothing", (records) => {
    expect(codeOf(snapshotOf(...records))).toBe("SEGNO_SNAPSHOT_MISMATCH");
  });

  test("text in place of bytes", () => {
    expect(codeOf(String(good))).toBe("SEGNO_BAD_ARGUMENT");
  });
});

test("a key named __proto__ stays a key", () => {
  const back = deserialize(serialize(JSON.parse('{ "__proto__": { "polluted": true } }')));
  expect([Object.keys(back), back.polluted, {}.polluted]).toEqual([["__proto__"], undefined, undefined]);
});

test("size has a limit on both sides", () => {
  expect(thrownBy(() => serialize(new Uint8Array(2 ** 27)))).toMatchObject({
    code: "SEGNO_SNAPSHOT_LIMIT",
    message: expect.stringContaining("maxBytes"),
  });
  expect(thrownBy(() => serialize("é".repeat(60), { maxBytes: 100 })).code).toBe("SEGNO_SNAPSHOT_LIMIT");
  expect(thrownBy(() => deserialize(good, { maxBytes: 10 })).code).toBe("SEGNO_SNAPSHOT_LIMIT");
});
