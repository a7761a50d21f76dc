import { boundFn, cps, currentEnv, dynamic, letCC, reset, runAsync, shift, wait, withEnv } from "segno";
import { expect, test } from "vitest";
import { thrownBy } from "../support/errors.js";

const user = dynamic("nobody");
const place = dynamic("nowhere");
const native = (body) => body();

test("a binding is undone by a return, a throw and a jump", () => {
  "use cps";
  expect(user.run("a", () => user.run("b", () => user.get()) + user.get())).toBe("ba");
  thrownBy(() => user.run("a", () => null.field));
  letCC((k) => user.run("a", () => k()));
  expect(user.get()).toBe("nobody");
});

test("a binding is back on re-entry", () => {
  let again;
  user.run(
    "outside",
    cps(() => user.run("inside", () => (letCC((k) => (again = k)), user.get()))),
  );
  expect(again()).toBe("inside");
});

test("set changes the innermost binding only, and native code shares it", () => {
  "use cps";
  const seen = user.run("outer", () => [
    user.run("inner", () => (native(() => user.set("changed")), user.get())),
    user.get(),
  ]);
  expect(seen).toEqual(["changed", "outer"]);
  expect(thrownBy(() => user.set("x")).code).toBe("SEGNO_UNBOUND");
});

test("a delimited continuation brings its own bindings and takes the rest from where it is resumed", () => {
  "use cps";
  const k = place.run("there", () =>
    reset(() => user.run("inside", () => (shift((k) => k), [user.get(), place.get()]))),
  );
  expect(user.run("caller", () => place.run("here", () => k()))).toEqual(["inside", "here"]);
  expect(k()).toEqual(["inside", "nowhere"]);
});

test("bindings are kept across wait, and do not leak to what runs in between", async () => {
  const log = [];
  const task = cps((name) =>
    user.run(name, () => {
      wait(Promise.resolve().then(() => log.push(user.get())));
      log.push(`${user.get()} ${place.get()}`);
    }),
  );
  await Promise.all([place.run("here", () => runAsync(task, "a")), runAsync(task, "b")]);
  expect(log).toEqual(["nobody", "nobody", "a here", "b nowhere"]);
});

test("withEnv replaces the bindings, and does not merge them", () => {
  const env = user.run("saved", currentEnv);
  expect(place.run("here", () => withEnv(env, () => [user.get(), place.get()]))).toEqual(["saved", "nowhere"]);
  expect(thrownBy(() => withEnv({}, () => 1)).code).toBe("SEGNO_BAD_ARGUMENT");
});

test("boundFn keeps its bindings, its receiver and its power to suspend", () => {
  const describe = user.run("maker", () =>
    boundFn(function (suffix) {
      "use cps";
      return [this.name, shift((k) => k(user.get())), user.get(), place.get(), suffix];
    }),
  );
  const result = place.run("here", () => reset(cps(() => ({ name: "object", describe }).describe("!"))));
  expect(result).toEqual(["object", "nobody", "maker", "nowhere", "!"]);
});
