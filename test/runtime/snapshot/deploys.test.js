// Each case saves a run under one version of a module, loads the next version, and goes on.
import { cps, promptTag, reset, shift } from "segno";
import { deserialize, hasSite, serialize, siteOf, Start } from "segno/snapshot";
import { describe, expect, test } from "vitest";
import { compileAndRun, runScript } from "../../support/compile.js";
import { thrownBy } from "../../support/errors.js";

const ASK = promptTag("ask");

function ask() {
  "use cps";
  return shift((k) => k, ASK);
}

function load(source, log, filename = "/checkout/shop.js") {
  const text = `"use cps"; const { ask, say } = tools;\n${source}\nreturn main;`;
  return compileAndRun(text, { tools: { ask, say: (word) => void log.push(word) } }, { filename });
}

/** Answers `skipped` questions under the old code, and the rest under the new. Answers count up from 1. */
function deploy(before, after, { skipped = 0, filename, ...options } = {}) {
  let answers = 0;
  let state = reset(load(before, []), ASK);
  while (answers < skipped) state = state(++answers);
  const bytes = serialize(state);
  const log = [];
  load(after, log, filename);
  for (state = deserialize(bytes, options); typeof state === "function";) state = state(++answers);
  return [...log, state];
}

const main = (body) => `function main() { ${body} }`;

test("a marked file that has no function still names its constants", () => {
  const client = compileAndRun(`"use cps"; const client = { calls: 0 }; return client;`, {}, { filename: "/db.js" });
  expect(deserialize(serialize([client]))[0]).toBe(client);
});

describe("a run goes on after", () => {
  const priced = main(`const price = say("a") ?? 10; const n = ask("count"); return price * n;`);

  test("a move of the checkout, to TypeScript, with other formatting, comments and line ends", () => {
    const after = `// A comment\r\nfunction other() { ask('x'); }\r\nfunction main() {\r\n const price = say('a') ?? 10\r\n\r\n const n = ask( 'count', )\r\n return (price * n) }`;
    expect(deploy(priced, after, { filename: "/elsewhere/shop.ts" })).toEqual([10]);
  });

  test.each([
    [
      "new steps before and after",
      priced,
      main(
        `say(ask("new")); const price = say("a") ?? 10; const n = ask("count"); say(ask("more")); return price * n;`,
      ),
      [2, 10],
    ],
    [
      "an edit of the waiting statement",
      priced,
      main(`const price = say("a"); const n = 5 + ask("count", {}); return price * n;`),
      [60],
    ],
    [
      "a new catch around the call",
      main(`ask(); return 1;`),
      main(`try { ask(); throw "late"; } catch (e) { return e; }`),
      ["late"],
    ],
    [
      "a new finally around the call",
      main(`try { ask(); } finally { say("outer"); } return 1;`),
      main(`try { try { ask(); } finally { say("new"); } } finally { say("outer"); } return 1;`),
      ["new", "outer", 1],
    ],
    [
      "a finally is taken away",
      main(`try { ask(); } finally { say("old"); } return 1;`),
      main(`ask(); return 2;`),
      [2],
    ],
    [
      "a variable becomes shared with a closure",
      main(`let n = 5; ask(); return n;`),
      main(`let n = 5; ask(); [1].forEach(() => n++); return n;`),
      [6],
    ],
    [
      "a variable stops being shared",
      main(`let n = 5; [1].forEach(() => n++); ask(); return n;`),
      main(`let n = 5; ask(); return n;`),
      [6],
    ],
    [
      "a callback's declaration is renamed",
      main(`const a = [1].map((n) => n + ask()); return a;`),
      main(`const b = [1].map((n) => n + ask()); return b;`),
      [[2]],
    ],
    [
      "a callback gets a namesake",
      main(`xs().map((n) => say(n + ask())); return 0;`) + "function xs() { return [1]; }",
      main(`xs().map((n) => say(ask())); xs().map((n) => say(n + ask())); return 0;`) + "function xs() { return [1]; }",
      [2, 0],
    ],
    [
      "a restart, in a private method that reads a private field",
      ...Array(2).fill(
        `class Till { #rate = 2; #count() { "use cps"; return ask() * this.#rate; } total() { return [this.#count()]; } }
        const till = new Till(); ${main(`return till.total();`)}`,
      ),
      [[2]],
    ],
    [
      "a branch gains calls that another one makes too",
      ...[`{ ask("a"); }`, `{ ask("a"); ask("x"); ask("y"); }`]
        .map((first, n) =>
          main(`return [...run([() => ${first}, () => [ask("x"), ask("y"), ask("z"), ${n}].length])];`),
        )
        .map((source) => `${source} function run(branches) { return branches.map((branch) => (branch(), 0)); }`),
      [[0, 0]],
    ],
    [
      "an edit beside a call in a method's computed key",
      main(`return Object.keys({ [ask("key")]() { return [ask("inner")]; } });`),
      main(`say(); return Object.keys({ [ask("key")]() { return [ask("other")]; } });`),
      [["1"]],
    ],
    [
      "a restart, among calls that nothing tells apart",
      ...Array(2).fill(main(`return [say(), ask(), say(), ask(), say()].join("");`)),
      [undefined, undefined, "12"],
    ],
    [
      "the function outgrows its frame",
      main(`const a = 1, b = 2; ask(); return a + b;`),
      main(
        `const [p, q, r, s, t, u, v] = "1234567"; say(); say([p, q, r, s, t, u, v]); const a = 1, b = 2; ask(); return a + b;`,
      ),
      [3],
    ],
  ])("%s", (_name, before, after, expected) => {
    expect(deploy(before, after)).toEqual(expected);
  });

  test("the cases that hold twins of the waiting call change places", () => {
    const cases = [`case "refund": ask("ok"); return "refunded";`, `case "charge": ask("ok"); return "charged";`];
    const [before, after] = [cases, cases.toReversed()].map((order) => main(`switch ("refund") { ${order.join("")} }`));
    expect(deploy(before, after)).toEqual(["refunded"]);
  });

  test("a loop's list is edited, and it keeps the items that it had", () => {
    const loop = (items) => main(`for (const item of ${items}) say(ask() + item); return 0;`);
    expect(deploy(loop(`["a", "b"]`), loop(`["z", "a", "b"]`))).toEqual(["1a", "2b", 0]);
  });

  test("a build that writes a const enum's member as its value", () => {
    const sourceOf = (name) => `const Signal = { Paid: "paid" }; ${main(`return [ask(${name})];`)}`;
    const versions = [sourceOf(`Signal.Paid`), sourceOf(`"paid" /* Signal.Paid */`)];
    expect([deploy(...versions), deploy(...versions.toReversed())]).toEqual([[[1]], [[1]]]);
  });

  test("a module's list grows at its end", () => {
    const loop = (items) => `const items = ${items}; ${main(`for (const item of items) say(ask() + item); return 0;`)}`;
    expect(deploy(loop(`["a"]`), loop(`["a", "b"]`))).toEqual(["1a", "2b", 0]);
  });

  test("a new finally is put around one that has a return pending", () => {
    const inner = `try { return "pending"; } finally { ask(); }`;
    expect(deploy(main(inner), main(`try { ${inner} } finally { say("new"); }`))).toEqual(["new", "pending"]);
  });

  test("a twin of the waiting call is added elsewhere", () => {
    const before = main(`ask(); say("a"); ask(); say("b"); return 0;`);
    const after = main(`ask(); say("new"); ask(); say("a"); ask(); say("b"); ask(); say("c"); return 0;`);
    expect(deploy(before, after, { skipped: 1 })).toEqual(["b", "c", 0]);
  });
});

describe("a run is refused, by function and cause, after", () => {
  test.each([
    [
      "its call is removed",
      main(`ask("a"); ask("b"); return 0;`),
      main(`ask("b"); return 0;`),
      /function main .*ask\("a"\).*gone/,
    ],
    [
      "its call is removed and a like one stays",
      main(`const a = ask(); const b = ask(); return b;`),
      main(`const b = ask(); return b;`),
      /function main .*unclear/,
    ],
    [
      "its call gets a twin beside it",
      main(`ask(); return 0;`),
      main(`ask(); say("x"); ask(); return 0;`),
      /function main .*unclear/,
    ],
    [
      "two calls in its statement change",
      main(`return [ask(1), ask(2)];`),
      main(`return [ask(2), ask(1)];`),
      /function main .*ask\(2\).* was after it and is now before it/,
    ],
    [
      "twins change branches",
      main(`if (say()) { ask(); return 1; } else { ask(); return 2; }`),
      main(`if (!say()) { ask(); return 2; } else { ask(); return 1; }`),
      /function main .*unclear/,
    ],
    [
      "like values in its statement change places",
      main(`return { z: Math.max("1", 2), w: Math.max("1", 3), v: ask() };`),
      main(`return { w: Math.max("1", 3), z: Math.max("1", 2), v: ask() };`),
      /function main .*cannot tell/,
    ],
    ...["for (const item of items) ask();", "items.forEach(() => void ask());"].map((loop) => [
      `an item is put before the one that is current in ${loop}`,
      `const items = ["a"]; ${main(loop)}`,
      `const items = ["z", "a"]; ${main(loop)}`,
      /item 0 of items/,
    ]),
    [
      "an edit gives another call the text that it had",
      main(`ask(10); say(); ask(20); return 0;`),
      main(`ask(5); say(); ask(10); return 0;`),
      /function main .* was after it and is now before it/,
    ],
    [
      "a dead variable is needed",
      main(`const id = say(); ask(); return 0;`),
      main(`const id = say(); ask(); return id;`),
      /function main .*variable id/,
    ],
    [
      "a loop is put around its call",
      main(`ask("a"); return 0;`),
      main(`for (const x of "ab") ask("a"); return 0;`),
      /function main .*state of a loop/,
    ],
    [
      "a closure's copy becomes shared",
      main(`let n = 1; const f = () => n; ask(); return [f(), f];`),
      main(`let n = 1; const f = () => n; ask(); n++; return [f(), f];`),
      /function main\/f .*variable n/,
    ],
    [
      "its function is renamed",
      `function main() { return [inner()]; } function inner() { return [ask()]; }`,
      `function main() { return [other()]; } function other() { return [ask()]; }`,
      /function main .*inner.*gone/,
    ],
    [
      "a binding that it holds is removed",
      `const limits = {}; ${main(`const l = limits; ask(); return l;`)}`,
      main(`const l = {}; ask(); return l;`),
      /limits of shop/,
    ],
  ])("%s", (_name, before, after, message) => {
    expect(thrownBy(() => deploy(before, after))).toMatchObject({
      code: "SEGNO_SNAPSHOT_MISMATCH",
      message: expect.stringMatching(message),
    });
  });
});

describe("the four rules", () => {
  const helpers = `function fraud() { return ask("f"); } function identity() { return ask("i"); }
    function run(check) { return [check()]; } function both(branches) { return branches.map((branch) => branch()); }
    function charge() { ask("charge"); }`;
  const version = (body) => `${helpers} ${main(body)}`;
  const migrationIn = ({ message }) => runScript(`return ${/the migration (\{.*\})\.$/.exec(message)[1]}`);
  const price = `() => ask("price")`;
  const tax = `() => ask("tax")`;

  test.each([
    [
      "another module-level argument",
      `return [run(fraud)];`,
      `return [run(identity)];`,
      /waiting at run, .*other arguments/,
    ],
    ["another literal argument", `return [ask("pay", 1)];`, `return [ask("pay", 2)];`, /other arguments/],
    ["a call that moves ahead", `ask("a"); ask("b");`, `ask("b"); ask("a");`, /"b".* was after it and is now before/],
    ["a call that moves into a helper ahead", `ask("a"); ask("charge");`, `charge(); ask("a");`, /"charge".* before/],
    [
      "a call that leaves the loop",
      `for (const _ of "xy") { ask("a"); ask("b"); }`,
      `for (const _ of "xy") ask("a"); ask("b");`,
      /"b".* out of a loop/,
    ],
    [
      "a call that moves into a finally",
      `try { ask("a"); } finally { say(); }`,
      `try { say(); } finally { ask("a"); }`,
      /function main .*ask\("a"\)/,
    ],
    [
      "a variable that hides the saved one",
      `const n = 1; ask("a"); return n;`,
      `const n = 1; say(n); { const n = 2; ask("a"); return n; }`,
      /variable n, which is not the one/,
    ],
    [
      "branches that change places",
      `return [both([${price}, ${tax}])];`,
      `return [both([${tax}, ${price}])];`,
      /function main .*same order/,
    ],
    [
      "a branch that returns another call's result",
      `return [both([() => (ask("a"), ask("b")), ${tax}])];`,
      `return [both([() => (ask("a"), ask("c")), ${tax}])];`,
      /function main .*another call/,
    ],
  ])("refuse %s", (_name, before, after, message) => {
    expect(() => deploy(version(before), version(after))).toThrow(message);
  });

  test.each([
    [
      "a call that moves between the methods of objects that only running can find",
      (bill, ship) => `const make = () => ({ bill() { ${bill} }, ship() { ${ship} } });
        ${main(`make().bill(); ask("a"); make().ship();`)}`,
      [`say();`, `ask("invoice");`],
      /"invoice".* was after it and is now before it/,
    ],
    [
      "a call that moves out of a child flow",
      (own, childs) => `const { child, flow } = require("segno/flow"); const kid = flow("kid", () => { ${childs} });
        ${main(`${own} ask("a"); child(kid);`)}`,
      [`say();`, `ask("invoice");`],
      /"invoice".* was after it and is now before it/,
    ],
    [
      "an item that moves between two lists",
      (early, late) => `const early = [${early}], late = [${late}];
        ${main(`for (const one of early) ask(one); ask("a"); late.forEach((one) => ask(one));`)}`,
      [``, `"invoice"`],
      /the item "invoice".* was after it and is now before it/,
    ],
    [
      "an index into a list that has changed",
      (...items) => `const stages = [${items}]; ${main(`for (let i = 0; i < 2; i++) ask(stages[i]);`)}`,
      [`"charge"`, `"ship"`],
      /the list that its loop counts through, on line 2, has changed/,
    ],
    [
      "an item that moves between lists that a helper is given",
      (early, late) => `const PLAN = { early: [${early}], late: [${late}] };
        function each(list) { for (const { name } of list) ask(name); }
        ${main(`each(PLAN.early); ask("a"); each(PLAN.late);`)}`,
      [``, `{ cost: "high", name: "invoice" }`],
      /the item "invoice".* was after it and is now before it/,
    ],
    [
      "a key that moves between tables, by way of variables",
      (early, late) => `const early = { ${early} }, late = new Map(Object.entries({ ${late} }));
        ${main(`const names = Object.keys(early); for (const name of names) ask(\`do \${name}\`); ask("a");
          for (const [name] of late) ask(name);`)}`,
      [``, `invoice() {}`],
      /the item "invoice".* was after it and is now before it/,
    ],
    [
      "constants that exchange their names",
      (first, last) => `const FIRST = "${first}", LAST = "${last}"; ${main(`ask(FIRST); ask(LAST); say();`)}`,
      [`charge`, `ship`],
      /the value of (FIRST|LAST).* was .* it and is now/,
    ],
    [
      "a flag that puts a call on the other side",
      (flag) => `const EARLY = ${flag}; function late() { if (EARLY) return; ask("charge"); }
        ${main(`EARLY && ask("charge"); ask("a"); late(); say();`)}`,
      [false, true],
      /ask\("charge"\) is on both sides of it, under conditions that have changed/,
    ],
    [
      "a limit that puts a call on the other side",
      (limit) => main(`const n = 5; if (n > ${limit}) ask("charge"); ask("a"); if (n <= ${limit}) ask("charge");`),
      [9, 1],
      /ask\("charge"\) is on both sides of it/,
    ],
    [
      "a row of a table that is used on both sides",
      (paid) => `const STAGES = [{ name: "reserve", paid: ${paid} }];
        ${main(`for (const s of STAGES.filter((x) => !x.paid)) ask(s.name); ask("a");
          for (const s of STAGES.filter((x) => x.paid)) ask(s.name);`)}`,
      [true, false],
      /STAGES has changed, and is used on both sides of it/,
    ],
    [
      "a list that is reordered under the results that are paired with it",
      (...items) => `const CHECKS = [${items}];
        ${main(`const all = CHECKS.map((name) => ask(name)); return CHECKS.map((name, i) => [name, all[i]]);`)}`,
      [`"fraud"`, `"credit"`],
      /CHECKS has changed|another item is there now/,
    ],
    [
      "another value for the name that it waits for",
      (name) => `const Signal = { Paid: "${name}" }; ${main(`return [ask(Signal.Paid)];`)}`,
      ["paid", "payment"],
      /Paid has another value/,
    ],
    [
      "a function that moves between lists",
      (early, late) => `function bill() { ask("invoice"); } const early = [${early}], late = [${late}];
        ${main(`for (const one of early) one(); ask("a"); for (const one of late) one();`)}`,
      [``, `bill`],
      /"invoice".* was after it and is now before it/,
    ],
    [
      "an item that moves from far down a long list",
      (early, late) => `const early = [${early}], late = [...Array.from({ length: 99 }, (_, i) => "n" + i), ${late}];
        ${main(`for (const one of early) ask(one); ask("a"); for (const one of late) ask(one);`)}`,
      [``, `"invoice"`],
      /a list of more than 64 items has changed/,
    ],
    [
      "a call that moves between methods with the names of built-ins",
      (push, join) => `const make = () => ({ push() { ${push} }, join() { ${join} } });
        ${main(`make().push(); ask("a"); make().join();`)}`,
      [`say();`, `ask("invoice");`],
      /"invoice".* was after it and is now before it/,
    ],
  ])("refuse %s", (_name, sourceOf, parts, message) => {
    expect(() => deploy(sourceOf(...parts), sourceOf(...parts.toReversed()))).toThrow(message);
  });

  test("see into another file's lists, and its methods with the names of built-ins", () => {
    const sourceOf = main(
      `make().push(); for (const one of early) ask(one); ask("a"); make().join(); late.map((one) => ask(one));`,
    );
    function release(push, join, early, late) {
      const text = `"use cps"; const { ask, say } = tools; class Queue { push() { ${push} } join() { ${join} } }
        return { make: () => new Queue(), early: [${early}], late: [${late}] };`;
      const other = compileAndRun(text, { tools: { ask, say() {} } }, { filename: "/checkout/queue.js" });
      const source = `"use cps"; const { ask } = tools; const { make, early, late } = other;\n${sourceOf}\nreturn main;`;
      return compileAndRun(source, { tools: { ask }, other }, { filename: "/checkout/queued.js" });
    }
    const bytes = serialize(reset(release(`say();`, `ask("b");`, ``, `"c"`), ASK));
    release(`ask("b");`, `say();`, ``, `"c"`);
    expect(() => deserialize(bytes)).toThrow(/ask\("b"\).* is now before it/);
    release(`say();`, `ask("b");`, `"c"`, ``);
    expect(() => deserialize(bytes)).toThrow(/the item "c".* is now before it/);
    release(`say();`, `ask("b");`, ``, `"c", "d"`);
    expect(deserialize(bytes)).toBeTypeOf("function");
  });

  test("take no notice of lists that the program changes", () => {
    const sourceOf = (done, due) => `const done = [], due = []; done.push(${done}); due.push(${due});
      ${main(`for (const one of done) ask(one); ask("a"); for (const one of due) ask(one); return 0;`)}`;
    expect(deploy(sourceOf(``, `"x"`), sourceOf(`"x"`, ``))).toEqual([0]);
  });

  describe("and a tail call, which leaves no frame,", () => {
    const ship = `function ship() { ask("a"); return say("shipped"); } function post() { return [ask("b")]; }`;
    const through = (body) => `${ship} function fulfil() { ${body} } ${main(`fulfil(); return 0;`)}`;
    const looping = (last) =>
      `function loop(n) { ask("a"); if (n === 2) return 0; ${last} } ${main(`return [loop(0)];`)}`;

    test.each([
      [
        "is followed by more",
        through(`return ship();`),
        through(`ship(); say("mailed");`),
        /fulfil .* ship.* no longer its last act/,
      ],
      ["is replaced", through(`return ship();`), through(`return post();`), /fulfil .* ship.* is gone/],
      [
        "is that of the waiting operator",
        through(`return ask("c");`),
        through(`return 2 * ask("c");`),
        /fulfil .* ask/,
      ],
      ["is the outermost function's", ship + main(`return ship();`), ship + main(`ship(); return 1;`), /main .* ship/],
      ["is a recursion", looping(`return loop(n + 1);`), looping(`return 1 + loop(n + 1);`), /loop .* of loop/],
    ])("refuse one that %s", (_name, before, after, message) => {
      expect(() => deploy(before, after)).toThrow(message);
    });

    test("give the migration that lets it through", () => {
      const [before, after] = [through(`return ship();`), through(`ship(); say("mailed");`)];
      const migration = migrationIn(thrownBy(() => deploy(before, after)));
      expect(deploy(before, after, { migration })).toEqual(["shipped", 0]);
    });

    test.each([
      [
        "that has yet to be made",
        through(`ask("c"); return ship();`),
        through(`ask("c"); ship(); say("mailed");`),
        ["shipped", "mailed", 0],
      ],
      [
        "on another path",
        through(`if (say()) return post(); return ship();`),
        through(`if (say()) return [post()]; return ship();`),
        ["shipped", 0],
      ],
    ])("let through an edit of one %s", (_name, before, after, expected) => {
      expect(deploy(before, after)).toEqual(expected);
    });
  });

  test("refuse an object whose properties take each other's results", () => {
    const sourceOf = (a, b) => main(`const o = {}; o.${a} = ask("stock"); o.${b} = ask("price"); ask("a"); return o;`);
    expect(() => deploy(sourceOf("a", "b"), sourceOf("b", "a"), { skipped: 2 })).toThrow(/variable o, which is not/);
  });

  test.each([
    ["whose keys are renamed", (key) => `const o = { ${key}: ask("x"), z: ask("y") };`, ["a", "b"]],
    ["that has a new key", (key) => `ask("x"); ask("y"); const o = { a: 1, ${key} };`, ["", "b: 2"]],
    ["whose branches change places", (a, b) => `const o = both([() => ask("${a}"), () => ask("${b}")]);`, ["x", "y"]],
  ])("refuse an object %s", (_name, declaration, parts) => {
    const sourceOf = (...given) => version(`${declaration(...given)} ask("a"); return o;`);
    expect(() => deploy(sourceOf(...parts), sourceOf(...parts.toReversed()), { skipped: 2 })).toThrow(
      /variable o, which is not/,
    );
  });

  test.each([
    ["settings that helpers are given", `function act(c) { ask("act"); }`, `act(CONFIG); ask("a"); act(CONFIG);`],
    ["a table that is only looked into", ``, `const k = "db"; say(CONFIG[k].port); ask("act"); ask("a"); CONFIG[k];`],
    ["a helper's own condition", `function act() { if (CONFIG.db.port) ask("act"); }`, `act(); ask("a"); act();`],
  ])("let %s change", (_name, helper, body) => {
    const sourceOf = (port) => `const CONFIG = { db: { port: ${port} } }; ${helper} ${main(`${body} return 0;`)}`;
    expect(deploy(sourceOf(1), sourceOf(2), { skipped: 1 })).toEqual([0]);
  });

  test("let a constant change that only one side uses", () => {
    const sourceOf = (list) => `const EARLY = [${list}], LATE = [${list}].map((one) => one + "!");
      ${main(`for (const one of EARLY) say(one); ask("a"); for (const one of LATE) say(one); return 0;`)}`;
    expect(deploy(sourceOf(`"x"`), sourceOf(`"y"`))).toEqual(["y!", 0]);
  });

  test("give each of two edited callbacks a migration of its own", () => {
    const sourceOf = (end) =>
      main(`const undo = [];\nundo.push(() => say("release${end}"));\nundo.push(() => say("refund${end}"));
        ask("a"); for (const action of undo) action(); return 0;`);
    const printed = [];
    const migration = { function: (gap) => printed.map((one) => one.function(gap)).find(Boolean) };
    const attempt = () => deploy(sourceOf(""), sourceOf("!"), { migration });
    while (printed.length < 2) printed.push(migrationIn(thrownBy(attempt)));
    expect(attempt()).toEqual(["release!", "refund!", 0]);
  });

  test("refuse an old name on another call's result", () => {
    const [before, after] = ["price", "tax"].map((name) => main(`const n = ask("${name}"); ask("a"); return n;`));
    expect(() => deploy(before, after, { skipped: 1 })).toThrow(/variable n, which is not the one/);
  });

  test.each([
    ["a call", `ask("a"); say(ask("b")); return 0;`, `say(ask("b")); ask("a"); return 0;`, 0, [0]],
    ["a variable", `const n = ask("x"); ask("a"); return n;`, `const n = ask("y"); ask("a"); return n;`, 1, [1]],
  ])("give the migration that lets %s through", (_name, before, after, skipped, expected) => {
    const migration = migrationIn(thrownBy(() => deploy(main(before), main(after), { skipped })));
    expect(deploy(main(before), main(after), { skipped, migration })).toEqual(expected);
  });

  test("report the new calls that are skipped", () => {
    const calls = [];
    deploy(main(`ask("a");`), main(`ask("new"); ask("a"); ask("later");`), { onSkipped: (call) => calls.push(call) });
    expect(calls.filter(({ module }) => module === "shop")).toEqual([
      { module: "shop", function: "main", call: 'ask("new")', line: 2 },
    ]);
  });

  test("report a new item that a loop has passed, and no other data", () => {
    const sourceOf = (key, item) => `const KEY = "${key}", DONE = [${item}], GOING = ["x", ${item}];
      ${main(`ask(KEY); for (const one of DONE) ask(one); for (const one of GOING) { ask(one); ask("a"); }`)}`;
    const calls = [];
    deploy(sourceOf("old", ``), sourceOf("secret", `"new"`), { skipped: 2, onSkipped: ({ call }) => calls.push(call) });
    expect(calls).toEqual(['the item "new"']);
  });

  test("a site is that of the call which gives a wrapper its name", () => {
    const wrapper = `function act(name) { return [ask(name)]; }`;
    const site = siteOf(reset(load(wrapper + main(`act("charge"); say();`), []), ASK));
    expect(hasSite(site)).toBe(true);
    load(wrapper + main(`act("refund"); say();`), []);
    expect(hasSite(site)).toBe(false);
  });
});

describe("a migration supplies", () => {
  test("a variable, from those that were saved", () => {
    const migration = {
      variable: ({ function: owner, name, variables }) =>
        `${owner} ${name}` === "main cents" ? { value: variables.price * 100 } : undefined,
    };
    expect(
      deploy(main(`const price = 7; ask(); return price;`), main(`const cents = 700; ask(); return cents;`), {
        migration,
      }),
    ).toEqual([700]);
  });

  test("a function's new name, and the call to go on from", () => {
    const before = `function main() { return [inner()]; } function inner() { return [ask()]; }`;
    const migration = {
      function: (gap) => gap.function === "inner" && { function: "other" },
      call: ({ calls }) => calls.find(({ call }) => call === "other"),
    };
    expect(deploy(before, before.replaceAll("inner", "other"), { migration })).toEqual([[[1]]]);
  });

  test("a binding", () => {
    const migration = { binding: ({ module, name }) => ({ value: `${module} ${name}` }) };
    expect(
      deploy(
        `const limits = {}; ${main(`const l = limits; ask(); return l;`)}`,
        main(`const l = 0; ask(); return l;`),
        { migration },
      ),
    ).toEqual(["shop limits"]);
  });
});

describe("the argument that the saved code began with, if the snapshot does not say what became of it,", () => {
  function resumeReading(first) {
    const sourceOf = (last) =>
      `function discount(order) { order.total = 5; } function sizeOf(order) { return order.items.length; }
      function main(input) { ${first}; ask(); return ${last}; }`;
    const input = () => ({ total: 10, items: ["tea"] });
    const before = load(sourceOf("0"), []);
    const bytes = serialize(
      reset(
        cps(() => before(input())),
        ASK,
      ),
    );
    return deserialize(bytes, { start: new Start(load(sourceOf("input.total"), []), () => [input()]) })();
  }

  test.each(["say(input.total)", "sizeOf(input)"])("is given to new code after %s", (first) => {
    expect(resumeReading(first)).toBe(10);
  });

  test.each([
    "input.total--",
    "discount(input)",
    "Object.assign(input, { total: 5 })",
    "const { items } = input; items.pop()",
    "for (const item of input.items) delete item.price",
  ])("is not, after %s", (first) => {
    expect(() => resumeReading(first)).toThrow(/needs the variable input/);
  });
});
