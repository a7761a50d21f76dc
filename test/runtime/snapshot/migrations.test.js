// A registered migration lasts as long as the process, so each test has names of its own.
import { promptTag, registerClass, registerMigration, reset, shift } from "segno";
import { deserialize, serialize } from "segno/snapshot";
import { describe, expect, test, vi } from "vitest";
import { classesByName } from "../../../dist/runtime/classes.js";
import { compileAndRun } from "../../support/compile.js";
import { thrownBy } from "../../support/errors.js";

const ASK = promptTag("ask");
const MISMATCH = { code: "SEGNO_SNAPSHOT_MISMATCH" };

function ask() {
  "use cps";
  return shift((k) => k, ASK);
}

/** Saves a run of `before` at its question, and loads `after` in its place. */
function savedBefore(name, before, after) {
  const load = (source) =>
    compileAndRun(
      `"use cps"; const { ask } = tools; ${source}; return main;`,
      { tools: { ask } },
      { filename: `/${name}.js` },
    );
  const bytes = serialize(reset(load(before), ASK));
  load(after);
  return bytes;
}

/** Saves `instance` under a class name that is then gone, as after a deploy. */
function savedAs(name, instance, codec) {
  registerClass(instance.constructor, name, codec);
  const bytes = serialize(instance);
  classesByName.delete(name);
  return bytes;
}

describe("registerMigration", () => {
  const RENAMED_VARIABLE = [
    `function main() { const euros = 2; return ask() * euros; }`,
    `function main() { const cents = 200; return ask() * cents; }`,
  ];
  const only = (name, answer) => (gap) => (gap.module?.endsWith(name) ? answer(gap) : undefined);

  test("fills a gap that was refused before, with no option given", () => {
    const bytes = savedBefore("variable", ...RENAMED_VARIABLE);
    expect(thrownBy(() => deserialize(bytes))).toMatchObject(MISMATCH);
    registerMigration({ variable: only("variable", ({ variables }) => ({ value: variables.euros * 100 })) });
    expect(deserialize(bytes)(3)).toBe(600);
  });

  test("carries a renamed function, and the call of it", () => {
    const bytes = savedBefore(
      "function",
      `function old() { return ask() + 1; } function main() { return old() * 2; }`,
      `function young() { return ask() + 10; } function main() { return young() * 2; }`,
    );
    registerMigration({ function: only("function", () => ({ function: "young" })) });
    expect(thrownBy(() => deserialize(bytes))).toMatchObject(MISMATCH);
    registerMigration({ call: only("function", ({ calls }) => calls.find(({ call }) => call === "young")) });
    expect(deserialize(bytes)(3)).toBe(26);
  });

  test("supplies a binding", () => {
    const bytes = serialize([ASK], { names: { retired: ASK } });
    registerMigration({ binding: ({ name }) => (name === "retired" ? { value: "supplied" } : undefined) });
    expect(deserialize(bytes)).toEqual(["supplied"]);
  });

  test("the reader's own migration is asked first, then the others in the order that they came", () => {
    const bytes = savedBefore("order", ...RENAMED_VARIABLE);
    for (const answer of [undefined, { value: 10 }, { value: 20 }])
      registerMigration({ variable: only("order", () => answer) });
    expect(deserialize(bytes, { migration: { variable: () => ({ value: 5 }) } })(1)).toBe(5);
    expect(deserialize(bytes, { migration: { variable: () => undefined } })(1)).toBe(10);
  });

  test("is not asked about a snapshot that fits", () => {
    const asked = vi.fn();
    const spy = only("fits", asked);
    registerMigration({ variable: spy, call: spy, function: spy, binding: spy });
    expect(deserialize(savedBefore("fits", RENAMED_VARIABLE[0], RENAMED_VARIABLE[0]))(3)).toBe(6);
    expect(asked).not.toHaveBeenCalled();
  });

  test.each([undefined, null, "class", () => {}])("refuses %s", (migration) => {
    expect(thrownBy(() => registerMigration(migration))).toMatchObject({
      code: "SEGNO_BAD_ARGUMENT",
      message: expect.stringContaining("registerMigration"),
    });
  });
});

describe("a migration's class()", () => {
  class Basket {
    items = ["tea"];
  }
  class Cart {}
  registerClass(Cart, "Cart");

  test("gives saved instances the class that has the new name, and they are saved again under it", () => {
    const bytes = savedAs("Basket", new Basket());
    expect(thrownBy(() => deserialize(bytes))).toMatchObject({
      ...MISMATCH,
      message: expect.stringContaining('"Basket"'),
    });
    const cart = deserialize(bytes, { migration: { class: ({ name }) => (name === "Basket" ? "Cart" : undefined) } });
    expect(cart).toStrictEqual(Object.assign(new Cart(), { items: ["tea"] }));
    expect(deserialize(serialize(cart))).toBeInstanceOf(Cart);
  });

  test("works from a registered migration", () => {
    const bytes = savedAs("shop.Basket", new Basket());
    registerMigration({ class: ({ name }) => (name === "shop.Basket" ? "Cart" : undefined) });
    expect(deserialize(bytes)).toBeInstanceOf(Cart);
  });

  test("hands what the old codec saved to the new one", () => {
    class Order {}
    registerClass(Order, "Order", {
      save: ({ items }) => items,
      load: (items) => Object.assign(new Order(), { items }),
    });
    const bytes = savedAs("CodedBasket", new Basket(), { save: ({ items }) => items, load: () => new Basket() });
    expect(deserialize(bytes, { migration: { class: () => "Order" } })).toStrictEqual(
      Object.assign(new Order(), { items: ["tea"] }),
    );
    expect(thrownBy(() => deserialize(bytes, { migration: { class: () => "Cart" } }))).toMatchObject(MISMATCH);
  });

  test("leaves the gap open if no class has the name that it gives", () => {
    const bytes = savedAs("LostBasket", new Basket());
    expect(thrownBy(() => deserialize(bytes, { migration: { class: () => "Nothing" } }))).toMatchObject(MISMATCH);
  });

  test("is not asked about a name that is registered", () => {
    const migration = { class: vi.fn() };
    expect(deserialize(serialize(new Cart()), { migration })).toBeInstanceOf(Cart);
    expect(migration.class).not.toHaveBeenCalled();
  });
});
