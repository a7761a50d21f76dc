import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { after, BackButton, back, barrier, call, copy, cut, defineEffect, dispatch, embed, get } from "segno/web";
import { inspect, io, js, patch, patchSignals, publish, redirect, redraw, remove, replay, runScript } from "segno/web";
import { set, shared, skipHistory, subscribe, unsubscribe, update } from "segno/web";
import { counter, question, sample, textOf } from "./support.js";

const say = (text) => ({ event: "ok", values: { text } });

/** The state after a child has been given a reference to it, and has run `effects`. */
async function changed(state, effects, options) {
  const child = sample({ handle: { go: ({ props }) => effects(props.ref) } });
  const root = sample({ init: () => state, slots: ({ ref }) => ({ a: embed(child, { ref }) }), shows: ["a"] });
  return (await replay(root, ["go"], options)).state;
}

describe("references", () => {
  const list = [1, 2, 3].map((id) => ({ id, n: 0 }));
  const add = (n, ...more) => more.reduce((a, b) => a + b, n);

  test.each([
    ["set", { a: 1 }, (ref) => set(ref.at("a"), 2), { a: 2 }],
    ["set makes what is missing", {}, (ref) => set(ref.at("a").at("b"), 1), { a: { b: 1 } }],
    ["update with more arguments", { a: 1 }, (ref) => update(ref.at("a"), add, 2, 3), { a: 6 }],
    ["a default", { a: null }, (ref) => update(ref.at("a").or({ n: 5 }).at("n"), add, 1), { a: { n: 6 } }],
    ["delete drops a key", { a: 1, b: 2 }, (ref) => remove(ref.at("a")), { b: 2 }],
    ["delete splices", { a: [1, 2, 3] }, (ref) => remove(ref.at("a").at(1)), { a: [1, 3] }],
    ["delete of nothing", {}, (ref) => remove(ref.at("a").at("b")), {}],
    ["get", { a: [7] }, (ref) => set(ref.at("b"), dispatch(get(ref.at("a").at(0)))), { a: [7], b: 7 }],
    ["in order", { a: 1 }, (ref) => [set(ref.at("a"), 5), false, update(ref.at("a"), add, 1)], { a: 6 }],
    [
      "where follows its item, and then does nothing",
      { list },
      (ref) => [remove(ref.at("list").at(0)), ...[1, 3].map((id) => set(ref.at("list").where("id", id).at("n"), 9))],
      { list: [list[1], { id: 3, n: 9 }] },
    ],
  ])("%s", async (_name, before, effects, expected) => {
    expect(await changed(before, effects)).toStrictEqual(expected);
  });

  test("a user's key reaches nothing that objects inherit", async () => {
    const state = await changed({}, (ref) => [
      set(ref.at("__proto__").at("polluted"), 1),
      set(ref.at("seen"), typeof dispatch(get(ref.at("constructor")))),
    ]);
    expect([JSON.stringify(state), {}.polluted]).toEqual([
      '{"__proto__":{"polluted":1},"seen":"undefined"}',
      undefined,
    ]);
  });

  test("a path through something else is refused", async () => {
    for (const a of [5, [], new Map()])
      await expect(changed({ a }, (ref) => set(ref.at("a").at(3), 1))).rejects.toThrow(/Cannot change a\.3/);
  });

  test("each gives references that reach the list after a filter", async () => {
    const row = sample({ handle: { zero: ({ props }) => set(props.item, 0) } });
    const root = sample({
      init: () => ({ list: [1, 20, 3, 40] }),
      slots: ({ ref, each }) => ({ a: embed(row, { item: each(ref.at("list")).find(({ value }) => value > 9)?.ref }) }),
      shows: ["a"],
    });
    expect((await replay(root, ["zero", "zero"])).state).toEqual({ list: [1, 0, 3, 0] });
  });

  test("a shared place is one for the conversation, and Back restores it", async () => {
    const focus = shared("focus", "none");
    const item = sample({
      handle: { take: ({ id }) => set(focus, id) },
      render: ({ read, on }) => <p onClick={on("take")}>{read(focus)}</p>,
    });
    const root = sample({ slots: () => ({ a: embed(item), b: embed(item) }), shows: ["a", "b"] });
    const run = await replay(root, [{ event: "take", to: "b" }]);
    expect([textOf(run), textOf(await replay(run, [{ go: -1 }]))]).toEqual(["{} sg3 sg3", "{} none none"]);
  });

  test.each([
    [{ a: [] }, ({ a }) => a.push(1)],
    [{ a: { b: 1 } }, ({ a }) => (a.b = 2)],
    [{ a: new Map() }, ({ a }) => a.set(1, 2)],
    [{ a: new Set() }, ({ a }) => a.add(1)],
    [{ a: new Date(0) }, ({ a }) => a.setMonth(1)],
  ])("the state %o cannot be changed in place, and the original stays free", async (state, change) => {
    const root = sample({ init: () => state, handle: { go: (self) => void change(self.state) } });
    await expect(replay(root, ["go"])).rejects.toThrow(/extensible|read only|in place/);
    expect(() => change(state)).not.toThrow();
  });
});

describe("effects", () => {
  const bump = defineEffect("test/bump", (dispatch, ref) => (dispatch(set(ref, dispatch(get(ref)) + 1)), "done"));
  const twice = defineEffect("test/twice", (dispatch, ref) => dispatch([bump(ref), bump(ref)]));

  test("compose, give results, and are data", async () => {
    const effects = (ref) => [twice(ref.at("n")), set(ref.at("result"), dispatch(bump(ref.at("n"))))];
    expect(await changed({ n: 0 }, effects)).toEqual({ n: 3, result: "done" });
    expect(after(5, "tick", 1)).toEqual({ type: "after", args: [5, "tick", 1] });
  });

  test("a test can replace the handler, or run a definition alone", async () => {
    const seen = [];
    const onEffect = (effect, perform) => (seen.push(effect.type), effect.type === "get" ? 41 : perform(effect));
    expect(await changed({ n: 0 }, (ref) => bump(ref.at("n")), { onEffect })).toEqual({ n: 42 });
    expect(seen).toEqual(["test/bump", "get", "set"]);
    expect(twice.run((effects) => effects.map(({ type }) => type), "ref")).toEqual(["test/bump", "test/bump"]);
  });

  test("the last definition wins, and one that is async is waited for", async () => {
    const load = defineEffect("test/load", () => {});
    defineEffect("test/load", async (dispatch, ref) => dispatch(set(ref, await 7)));
    expect(await changed({}, (ref) => [load(ref.at("n")), update(ref.at("n"), (n) => n + 1)])).toEqual({ n: 8 });
    expect(() => defineEffect("set", () => {})).toThrow(/namespace/);
  });

  test("those for the browser become patches", async () => {
    const effects = [
      copy("a"),
      cut("b"),
      redirect("javascript:alert(1)"),
      patchSignals({ open: true }),
      patch(<li>{"<"}</li>, { selector: "#log", mode: "append" }),
      runScript(js`show(${"</script>"})`),
    ];
    const { patches } = await replay(sample({ start: () => effects }));
    expect(patches.map((one) => one.signals ?? one.html)).toEqual([
      { _segno: { clipboard: "a" } },
      { _segno: { clipboard: "b" } },
      { _segno: { redirect: "about:invalid" } },
      { open: true },
      "<li>&lt;</li>",
      String.raw`<script data-effect="el.remove()">show("\u003c\u002fscript\u003e")</script>`,
    ]);
  });

  test("io gives its result to an event", async () => {
    const root = sample({ start: () => io(async () => 7, "loaded"), handle: { loaded: (_self, n) => ({ n }) } });
    expect((await replay(root)).state).toEqual({ n: 7 });
  });

  test.each([
    () => after(-1, "x"),
    () => after(NaN, "x"),
    () => set("path", 1),
    () => publish("x".repeat(201)),
    () => patch("x", { mode: "append" }),
    () => patch("x", { mode: "sideways" }),
    () => runScript("alert(1)"),
    () => js("alert(1)"),
    () => embed({ name: "x" }),
  ])("%s is refused", (make) => {
    expect(make).toThrow(expect.objectContaining({ code: "SEGNO_BAD_ARGUMENT" }));
  });
});

describe("rendering", () => {
  const rendered = [];
  const leaf = sample({
    handle: { add: ({ props }) => update(props.ref, (n) => n + 1), all: () => redraw() },
    render: ({ props, read, on }) => (
      rendered.push(props.name),
      (
        <p onClick={on("add")} onDblclick={on("all")}>
          {read(props.ref)}
        </p>
      )
    ),
  });
  const root = sample({
    init: () => ({ a: 0, b: 0, title: "" }),
    handle: { retitle: () => ({ title: "new" }) },
    slots: ({ ref }) => Object.fromEntries(["a", "b"].map((name) => [name, embed(leaf, { name, ref: ref.at(name) })])),
    render: ({ state, slot, on }) => <div onClick={on("retitle")}>{[state.title, slot("a"), slot("b")]}</div>,
  });

  test("only what has changed is rendered and sent", async () => {
    const start = await replay(root);
    expect(rendered.splice(0)).toEqual(["a", "b"]);
    const added = await replay(start, [{ event: "add", to: "b" }]);
    expect(rendered.splice(0)).toEqual(["b"]);
    expect(added.patches.flatMap(({ html }) => html ?? [])).toEqual([expect.stringMatching(/^<p id="sg3".*>1<\/p>$/)]);
    expect(textOf(await replay(added, ["retitle"]))).toBe("new 0 1");
    expect(rendered.splice(0)).toEqual([]);
    await replay(added, [{ event: "all", to: "a" }]);
    expect(rendered.splice(0)).toEqual(["a", "b"]);
  });
});

describe("history", () => {
  const collector = sample({
    flow() {
      "use cps";
      const got = [];
      for (;;) {
        got.push(call(question, { text: `[${got.join()}]` }));
        if (got.at(-1) === "pay") barrier();
      }
    },
  });

  test("Back restores the continuation, its objects and what was typed", async () => {
    const run = await replay(collector, [say("a"), say("b"), { go: -1 }]);
    expect([textOf(run), run.state]).toEqual(["[a]", { text: "b" }]);
    expect(textOf(await replay(run, [{ go: 1 }]))).toBe("[a,b]");
    expect(textOf(await replay(run, [say("c"), { go: 1 }]))).toBe("[a,c]");
  });

  test("any walk agrees with a model of a browser's history", async () => {
    const move = fc.oneof(fc.constantFrom("a", "b", "pay"), fc.integer({ min: -4, max: 3 }));
    const property = fc.asyncProperty(fc.array(move, { maxLength: 25, size: "max" }), async (moves) => {
      let [pages, at] = [[[]], 0];
      for (const one of moves) {
        if (typeof one === "number") at += at + one in pages ? one : 0;
        else {
          pages = [...pages.slice(0, at + 1), [...pages[at], one]].slice(one === "pay" ? -1 : -4);
          at = pages.length - 1;
        }
      }
      const played = moves.map((one) => (typeof one === "number" ? { go: one } : say(one)));
      const run = await replay(collector, played, { history: 3 });
      expect([textOf(run), inspect(run).history.length]).toEqual([`[${pages[at].join()}]`, pages.length - 1]);
    });
    await fc.assert(property, { seed: 7, numRuns: 100 });
  });

  test("ticks, messages, typing, skipped events and those that change nothing are no steps", async () => {
    const add = ({ state }) => ({ n: state.n + 1 });
    const root = sample({
      init: () => ({ n: 0 }),
      start: () => [after(5, "add"), subscribe("t", "add")],
      handle: { add, skip: (self) => [add(self), skipHistory()], idle() {} },
      render: ({ on }) => <p onInput={on("add")} onClick={on("skip")} onDblclick={on("idle")} />,
    });
    const run = await replay(root, [{ advance: 5 }, { publish: "t" }, "add", "skip", "idle"]);
    expect([run.state, inspect(run).history]).toEqual([{ n: 4 }, []]);
  });

  test("the back effect and the Back button add no step, and do nothing at the start", async () => {
    const root = sample({
      slots: () => ({ a: embed(counter) }),
      handle: { undo: () => back() },
      render: ({ slot, on }) => <div onClick={on("undo")}>{[slot("a"), <BackButton key="back" />]}</div>,
    });
    expect(textOf(await replay(root, ["add", "add", "add", "undo", "back"]))).toBe("1 Back");
    const start = await replay(root, ["add", "undo", "undo"]);
    expect([textOf(start), start.html.includes("disabled")]).toEqual(["0 Back", true]);
  });
});

describe("timers and subscriptions", () => {
  const note = ({ state }, item) => ({ log: [...state.log, item] });
  const child = sample({
    init: () => ({ log: [] }),
    start: () => [
      after(20, "note", "late"),
      after(10, "note", "soon"),
      subscribe("a", "other"),
      subscribe("a", "note"),
    ],
    handle: { note, other() {}, say: () => publish("a", "own"), one: () => unsubscribe("b"), all: () => unsubscribe() },
  });
  const root = sample({
    init: () => ({ isOn: true }),
    handle: { off: () => ({ isOn: false }) },
    slots: ({ state }) => ({ a: state.isOn && embed(child) }),
    shows: ["a"],
  });
  const logOf = async (moves) => inspect(await replay(root, moves)).instances.sg2.state.log;

  test("a timer fires once, at its time", async () => {
    expect(await logOf([{ advance: 9 }])).toEqual([]);
    expect(await logOf([{ advance: 9 }, { advance: 1000 }])).toEqual(["soon", "late"]);
  });

  test("there is one subscription for an instance and a topic", async () => {
    const a = (message) => ({ publish: "a", message });
    expect(await logOf([a(1), "say", "one", a(2), "all", a(3)])).toEqual([1, "own", 2]);
  });

  test("both go with their instance, and come back with it", async () => {
    const moves = [
      "off",
      { publish: "a", message: "missed" },
      { advance: 15 },
      { go: -1 },
      { publish: "a", message: 1 },
    ];
    expect(await logOf(moves)).toEqual(["soon", 1]);
  });

  test("an unknown event is refused at once", async () => {
    await expect(replay(sample({ start: () => after(5, "tock") }))).rejects.toThrow(/no handler for the event "tock"/);
  });
});
