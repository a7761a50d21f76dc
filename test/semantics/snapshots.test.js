import { cps, promptTag, reset, shift } from "segno";
import { deserialize, serialize } from "segno/snapshot";
import { expect, test } from "vitest";
import { PROGRAMS } from "./programs.js";

const PAUSE = promptTag("pause");
const pause = cps((value) => shift((k) => ({ k, value }), PAUSE));
const start = cps((main) => reset(() => ({ result: main(pause) }), PAUSE));

function throughSnapshots(main) {
  let state = start(main);
  while ("k" in state) {
    const { k, value } = deserialize(serialize(state));
    state = k(value);
  }
  return state.result;
}

/** The programs that hold something unstorable at a pause, and what that is. */
const UNSTORABLE = {
  "class-computed-keys.mjs": "the class Base",
  "class-methods-and-fields.mjs": "the class Tally",
  "class-private-members.mjs": "class Wallet",
  "class-super-method.mjs": "the class Leaf",
  "closure-identity.mjs": "the class Thing",
  "forof-generator.mjs": "a generator",
  "function-name-length.mjs": "the class Shape",
  "native-accessors-and-proxies.mjs": "a proxy",
  "native-generator-and-async.mjs": "a generator",
  "new-pausing-arguments.mjs": "the class Pair",
  "new-target-plain-call.mjs": "the class Pixel",
};

test.each(PROGRAMS)("$name, saved and restored at every pause", async ({ name, plain, compiled }) => {
  const run = async () => throughSnapshots(compiled());
  if (name in UNSTORABLE)
    await expect(run()).rejects.toMatchObject({
      code: "SEGNO_UNSTORABLE",
      message: expect.stringContaining(UNSTORABLE[name]),
    });
  else expect(await run()).toEqual(await plain()((value) => value));
});
