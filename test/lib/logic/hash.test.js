import { expect, test } from "vitest";
import { hash } from "../../../dist/lib/logic/equality.js";

test.each([
  ["typed arrays", (n) => Uint16Array.of(7, n)],
  ["regular expressions", (n) => new RegExp(`a{${n}}`)],
  ["dates", (n) => new Date(n)],
  ["records", (n) => ({ id: [n] })],
])("equal %s share a hash, and others hardly ever do", (_name, make) => {
  const hashes = () => Array.from({ length: 1000 }, (_, n) => hash(make(n)));
  expect(hashes()).toEqual(hashes());
  expect(new Set(hashes()).size).toBeGreaterThan(990);
});
