import fc from "fast-check";
import { deserialize, serialize, Serializer, Start } from "segno/snapshot";
import { expect, test } from "vitest";

const joined = (pieces) => Buffer.concat(pieces);

function deepFreeze(value) {
  if (Object(value) === value && !Object.isFrozen(value)) Object.values(Object.freeze(value)).forEach(deepFreeze);
  return value;
}

const rowsOf = (length) => Array.from({ length }, (_, id) => ({ id, tags: ["a", id] }));

test("a small snapshot is what serialize gives", () => {
  const value = { a: [1, new Date(0)] };
  expect(new Serializer().pieces(value)).toEqual([serialize(value)]);
});

test("whatever is shared, frozen, long or moved about, each snapshot holds the graph that serialize sees", () => {
  const edit = fc.tuple(fc.nat(7), fc.nat(999), fc.nat(999));
  const property = fc.property(fc.array(edit, { minLength: 20, maxLength: 40 }), (edits) => {
    const serializer = new Serializer();
    const pool = [deepFreeze(rowsOf(120)), rowsOf(40), 'é"'.repeat(700)];
    const state = [...pool];
    for (const [kind, a, b] of edits) {
      const some = pool[a % pool.length];
      const part = Array.isArray(some) ? some[b % some.length] : some;
      if (kind === 0) state.splice(b % (state.length + 1), 0, part);
      else if (kind === 1) state.splice(b % state.length, 1, some);
      else if (kind === 2) pool.push(deepFreeze([...rowsOf(b % 100), part, NaN, 5n]));
      else if (kind === 3) pool.push(Object.freeze([...pool[0], new Date(a), pool[1][b % 40]]));
      else if (kind === 4) pool.push(`${"x".repeat(1500 + (a % 2))}${b}${"x".repeat(1500)}`);
      else if (kind === 5) pool[1][b % 40] = { part, state };
      else if (kind === 6) state.reverse();
      if (kind >= 2 && kind <= 4) state.push(pool.at(-1));
      const copy = deserialize(joined(serializer.pieces(state)));
      expect(Buffer.from(serialize(copy)).equals(serialize(state))).toBe(true);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 15 });
});

test("long strings and deeply frozen data come again as the same pieces", () => {
  const serializer = new Serializer();
  const state = { turn: 0, text: "x".repeat(50_000), rows: deepFreeze(rowsOf(2000)) };
  const [, , third, fourth] = [1, 2, 3, 4].map((turn) => serializer.pieces({ ...state, turn, more: rowsOf(turn) }));
  expect(joined(fourth).length).toBeGreaterThan(150_000);
  expect(joined(fourth.filter((piece) => !third.includes(piece))).length).toBeLessThan(1000);
});

test("what is frozen only at its surface is saved as it is now", () => {
  const serializer = new Serializer();
  const rows = deepFreeze(rowsOf(200).map((row) => ({ ...row, at: new Date(0) })));
  const shallow = Object.freeze(rowsOf(200));
  for (let turn = 1; turn <= 4; turn++) {
    rows[5].at.setTime(turn);
    shallow[5].id = turn;
    const copy = deserialize(joined(serializer.pieces([rows, shallow])));
    expect([+copy[0][5].at, copy[1][5].id]).toEqual([turn, turn]);
  }
});

test("a Start sees that frozen data is still in use", () => {
  const input = { rows: deepFreeze(rowsOf(200)) };
  const [reference, start] = [0, 1].map(() => new Start(rowsOf, () => undefined));
  for (const one of [reference, start]) one.follow(input.rows[3]);
  const serializer = new Serializer({ start });
  const rootOf = (bytes) => JSON.parse(bytes.subarray(13)).at(-1).length;
  for (let turn = 0; turn < 4; turn++)
    expect(rootOf(joined(serializer.pieces(input)))).toBe(rootOf(Buffer.from(serialize(input, { start: reference }))));
});

test("maxBytes counts what is not walked again", () => {
  const serializer = new Serializer({ maxBytes: 40_000 });
  const rows = deepFreeze(rowsOf(300));
  for (let turn = 0; turn < 3; turn++) serializer.pieces([rows]);
  expect(() => serializer.pieces([rows, "x".repeat(20_000)])).toThrow(/larger than 40000 bytes/);
});
