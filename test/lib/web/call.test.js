import { describe, expect, test } from "vitest";
import { dynamic, effect, handle, on, wait } from "segno";
import { amb, ensure, findAll } from "segno/amb";
import { callAsync, genServer, startAsync, stopAsync } from "segno/otp";
import { answer, call, callIn, choose, component, confirm, decorate, dispatch, embed, end } from "segno/web";
import { inform, inspect, io, prompt, replace, replay, set } from "segno/web";
import { thrownBy } from "../../support/errors.js";
import { counter, question, sample, textOf } from "./support.js";

const say = (text) => ({ event: "ok", values: { text } });

function ask(text) {
  "use cps";
  return call(question, { text });
}

const lookUp = effect("lookUp");
const language = dynamic("en");

describe("a flow", () => {
  test("cannot turn a forgotten mark into an answer", async () => {
    const unmarked = (text) => call(question, { text });
    const root = sample({
      flow() {
        "use cps";
        try {
          return unmarked("Sure?");
        } catch {
          return "declined";
        }
      },
    });
    await expect(replay(embed(root), [])).rejects.toMatchObject({ code: "SEGNO_NATIVE_FRAME" });
  });

  test("calls at any depth, and its result is its answer", async () => {
    const root = sample({
      flow({ topics }) {
        "use cps";
        return topics.map((topic) => `${topic}=${ask(`${topic}?`)}`).join();
      },
    });
    const first = await replay(embed(root, { topics: ["a", "b"] }), [say("1")]);
    expect([textOf(first), first.ended]).toEqual(["b?", false]);
    expect(await replay(first, [say("2")])).toMatchObject({ ended: true, answer: "a=1,b=2" });
  });

  test("catches what a child rejects with and what a called flow throws, and runs finally", async () => {
    const inner = sample({
      flow() {
        "use cps";
        throw new TypeError(ask("inner"));
      },
    });
    const root = sample({
      flow() {
        "use cps";
        const log = [];
        for (const child of [question, inner]) {
          try {
            call(child, { text: "" });
          } catch (error) {
            log.push(`${error.name} ${error.message}`);
          } finally {
            log.push(ask("finally"));
          }
        }
        return log;
      },
    });
    const run = await replay(root, ["fail", say("f1"), say("boom"), say("f2")]);
    expect(run.answer).toEqual(["RangeError refused", "f1", "TypeError boom", "f2"]);
  });

  test("keeps a search, effect handlers and dynamic bindings across calls and across Back", async () => {
    const root = sample({
      flow() {
        "use cps";
        const search = () =>
          findAll(() => {
            const n = amb([1, 2, 3]);
            ensure(lookUp(n) === "yes");
            return `${n} ${language.get()}`;
          });
        const asking = on(lookUp, (resume, n) => resume(ask(`${n}?`)));
        return language.run("fi", () => handle(search, asking));
      },
    });
    const run = await replay(root, [say("yes"), say("yes"), { go: -1 }, say("no"), say("yes")]);
    expect(run.answer).toEqual(["1 fi", "3 fi"]);
  });

  test("waits for promises and gen-servers, and catches a rejection", async () => {
    const doubler = genServer({
      init: () => ({ state: 0 }),
      handleCall: (n, _from, state) => ({ reply: 2 * n, state }),
    });
    const server = await startAsync(doubler);
    const root = sample({
      flow() {
        "use cps";
        const doubled = wait(callAsync(server, wait(Promise.resolve(4))));
        try {
          wait(Promise.reject(new Error(ask(`${doubled}?`))));
        } catch (error) {
          return `${doubled} ${error.message}`;
        }
      },
    });
    expect((await replay(root, [say("down")])).answer).toBe("8 down");
    await stopAsync(server);
  });

  test("has any text that it held as it was, after Back", async () => {
    const root = sample({
      flow({ text }) {
        "use cps";
        const held = [text];
        ask("");
        ask("");
        return held[0];
      },
    });
    const text = "\u0080é€\u{1f3b5}\ud800";
    expect((await replay(embed(root, { text }), ["ok", { go: -1 }, "ok", "ok"])).answer).toBe(text);
  });

  test("may change what it has passed and what it was answered", async () => {
    const echo = sample({ handle: { ok: ({ props }) => answer(props.list) } });
    const root = sample({
      flow() {
        "use cps";
        const list = [1];
        const copy = call(echo, { list });
        list.push(2);
        copy.push(3);
        return [list, copy];
      },
    });
    expect(JSON.stringify((await replay(root, ["ok"])).answer)).toBe("[[1,2],[1,3]]");
  });

  test("in a slot, shows its calls there, and leaves the slot empty when it is done", async () => {
    const flow = sample({
      flow() {
        "use cps";
        ask("here");
      },
    });
    const run = await replay(sample({ slots: () => ({ a: embed(flow), b: embed(counter) }), shows: ["a", "b"] }));
    expect(textOf(run)).toBe("{} here 0");
    expect(textOf(await replay(run, ["add", say("")]))).toBe("{} 1");
  });

  test("is refused at the call if it holds what cannot be saved, unless there is no history", async () => {
    const root = sample({
      flow() {
        "use cps";
        const pending = Promise.resolve("kept");
        return ask("") + wait(pending);
      },
    });
    await expect(replay(root)).rejects.toMatchObject({ code: "SEGNO_UNSTORABLE", message: /pending/ });
    expect((await replay(root, [say("is ")], { history: 0 })).answer).toBe("is kept");
  });

  test("that never shows a page is stopped", async () => {
    const instant = sample({ start: () => answer() });
    const root = sample({
      flow() {
        "use cps";
        for (;;) call(instant);
      },
    });
    await expect(replay(root, [], { history: 0 })).rejects.toMatchObject({ code: "SEGNO_WEB_LIMIT" });
  });
});

describe("a handler", () => {
  const host = sample({
    init: () => ({ got: "" }),
    slots: () => ({ side: embed(counter), empty: null }),
    shows: ["side", "empty"],
    handle: {
      page(self) {
        "use cps";
        const text = ask("page?");
        return { got: self.state.got + text };
      },
      slot(self) {
        "use cps";
        dispatch(set(self.ref.at("got"), "…"));
        const text = callIn("side", question, { text: "side?" });
        return { got: self.state.got + text };
      },
      mark: ({ state }) => ({ got: `${state.got}!` }),
      nowhere() {
        "use cps";
        callIn("nowhere", question);
      },
      native: () => call(question),
      quit: () => end(),
    },
  });

  test("calls a whole page, and its view comes back as it was", async () => {
    const called = await replay(host, ["add", "page"]);
    expect(textOf(called)).toBe("page?");
    const run = await replay(called, [say("x")]);
    expect(textOf(run)).toBe("{got:x} 1");
    expect(run.patches).toContainEqual({ type: "elements", selector: "#segno-root", mode: "inner", html: run.html });
  });

  test("calls in a slot, whose child comes back, and then sees the state of that time", async () => {
    const called = await replay(host, ["add", "slot", "mark"]);
    expect(textOf(called)).toBe("{got:…!} side?");
    expect(textOf(await replay(called, [say("x")]))).toBe("{got:…!x} 1");
  });

  test("does not start again while it waits", async () => {
    expect(textOf(await replay(host, ["slot", "slot", say("x")]))).toBe("{got:…x} 0");
  });

  test("may be an async function", async () => {
    const root = sample({ init: () => ({ n: 1 }), handle: { go: async (self) => ({ n: (await 2) + self.state.n }) } });
    expect((await replay(root, ["go"])).state).toEqual({ n: 3 });
  });

  test("gives a task the state as it left it, also after a call and after Back", async () => {
    const root = sample({
      init: () => ({ text: "" }),
      handle: {
        edit(self) {
          "use cps";
          return [{ text: ask("") }, io(async () => (await 0, self.state.text), "saved")];
        },
        saved: (_self, saved) => ({ saved }),
      },
    });
    const first = await replay(root, ["edit", say("one")]);
    expect(first.state).toEqual({ text: "one", saved: "one" });
    expect((await replay(first, [{ go: -1 }, say("two")])).state).toEqual({ text: "two", saved: "two" });
  });

  test("is told what it did wrong", async () => {
    await expect(replay(host, ["nowhere"])).rejects.toThrow(/no slot "nowhere". Use one of: side, empty/);
    await expect(replay(host, ["native"])).rejects.toThrow(/use cps/);
    await expect(replay(sample({ handle: { go: () => 5 } }), ["go"])).rejects.toThrow(
      /changes to the state, or effects/,
    );
    const embedded = sample({ slots: () => ({ a: embed(question) }), shows: ["a"] });
    await expect(replay(embedded, ["ok"])).rejects.toMatchObject({ code: "SEGNO_WEB_NO_CALLER" });
    expect(thrownBy(() => call(question)).code).toBe("SEGNO_WEB_OUTSIDE");
  });

  test("ends the conversation, after which nothing can be fired", async () => {
    const run = await replay(host, ["quit"]);
    expect([run.ended, textOf(run)]).toEqual([true, "This conversation has ended. Start again"]);
    await expect(replay(run, ["mark"])).rejects.toMatchObject({ code: "SEGNO_WEB_NOT_OFFERED" });
  });
});

test("an action that a parent submits and its child clicks gets the form", async () => {
  const button = sample({ render: ({ props }) => <b onClick={props.action} /> });
  const root = sample({
    handle: { save: (_self, { fields }) => ({ fields }) },
    slots: ({ on }) => ({ a: embed(button, { action: on("save") }) }),
    render: ({ on, slot }) => (
      <form onSubmit={on("save")}>
        <input name="title" />
        {slot("a")}
      </form>
    ),
  });
  expect((await replay(root, [{ event: "save", fields: { title: "x" } }])).state).toEqual({ fields: { title: "x" } });
});

test("a page of many instances adds, changes, covers and removes the right ones", async () => {
  const root = sample({
    init: () => ({ names: Array.from({ length: 30 }, (_, n) => `n${n}`) }),
    handle: {
      halve: ({ state }) => ({ names: state.names.filter((_, n) => n % 2 === 1) }),
      cover() {
        "use cps";
        callIn("n7", question, { text: "seven" });
      },
    },
    slots: ({ state }) =>
      Object.fromEntries(state.names.map((name) => [name, embed(counter, { start: +name.slice(1) })])),
    render: ({ state, on, slot }) => (
      <p onClick={on("halve")} onFocus={on("cover")}>
        {state.names.map(slot)}
      </p>
    ),
  });
  const run = await replay(root, [{ event: "add", to: "n27" }, "cover", "halve"]);
  expect(textOf(run)).toBe("1 3 5 seven 9 11 13 15 17 19 21 23 25 28 29");
  expect(textOf(await replay(run, ["halve", say("")]))).toBe("3 7 11 15 19 23 28");
});

test("replace keeps the caller waiting", async () => {
  const first = sample({ handle: { swap: () => replace(question, { text: "second" }) } });
  const root = sample({
    flow() {
      "use cps";
      return call(first);
    },
  });
  expect((await replay(root, ["swap", say("x")])).answer).toBe("x");
  expect((await replay(first, ["swap", say("y")])).answer).toBe("y");
});

describe("hooks", () => {
  const log = [];
  const logging = (name) =>
    Object.fromEntries(["start", "stop", "wakeup"].map((hook) => [hook, () => void log.push(`${hook} ${name}`)]));
  const child = sample(logging("child"));
  const parent = sample({
    ...logging("parent"),
    slots: () => ({ a: embed(child), b: null }),
    shows: ["a", "b"],
    handle: {
      quit: () => end(),
      open() {
        "use cps";
        try {
          callIn("b", question);
        } catch {
          log.push("catch");
        } finally {
          log.push("finally");
        }
      },
    },
  });

  test("run parents first, and a call that is cut off runs its finally", async () => {
    await replay(parent, ["open", { go: -1 }, { reconnect: true }, "open", "quit"]);
    const both = (hook) => [`${hook} parent`, `${hook} child`];
    expect(log.splice(0)).toEqual([...both("start"), ...both("wakeup"), ...both("wakeup"), ...both("stop"), "finally"]);
  });

  test("follow slots that come and go with the state", async () => {
    const root = sample({
      init: () => ({ isOn: false }),
      handle: { flip: ({ state }) => ({ isOn: !state.isOn }) },
      slots: ({ state }) => ({ a: state.isOn && embed(child) }),
      shows: ["a"],
    });
    await replay(root, ["flip", "flip", "flip"]);
    expect(log.splice(0)).toEqual(["start child", "stop child", "start child"]);
  });

  test("follow a slot that is there only while Back is possible", async () => {
    const root = sample({
      handle: { go: () => ({ n: 1 }) },
      slots: ({ canGoBack }) => ({ a: canGoBack && embed(counter) }),
      shows: ["a"],
    });
    const run = await replay(root, ["go"]);
    expect([textOf(run), textOf(await replay(run, [{ go: -1 }]))]).toEqual(["{n:1} 0", "{}"]);
  });

  test("cannot embed without end", async () => {
    const endless = sample({ slots: () => ({ a: embed(endless) }) });
    await expect(replay(endless)).rejects.toMatchObject({ code: "SEGNO_WEB_LIMIT" });
  });
});

describe("dialogs", () => {
  const root = sample({
    flow() {
      "use cps";
      const sizes = [{ size: "S" }, { size: "L" }];
      const said = [confirm("Sure?"), prompt("Name?", "nobody")];
      return [...said, sizes.indexOf(choose(sizes, "Size?", ({ size }) => size)), inform("Done")];
    },
  });

  test("give what was answered, and choose gives the very option, also after Back", async () => {
    const choosing = await replay(root, ["yes", "ok"]);
    expect(textOf(choosing)).toBe("Size? S L Cancel");
    const run = await replay(choosing, ["cancel", { go: -1 }, { event: "pick", payload: 1 }, "ok"]);
    expect(run.answer).toEqual([true, "nobody", 1, undefined]);
  });

  test("can be cancelled", async () => {
    expect((await replay(root, ["no", "cancel", "cancel", "ok"])).answer).toEqual([false, undefined, -1, undefined]);
  });

  test("can be answered by a move, or by an effect handler", async () => {
    expect(textOf(await replay(root, [{ answer: true }, { answer: "x" }]))).toMatch("Size?");
    const onEffect = (effect, perform) => (effect.type === "call" ? 0 : perform(effect));
    expect((await replay(root, [], { onEffect })).answer).toEqual([0, 0, 0, 0]);
  });

  test("inspect shows the stack that waits", async () => {
    const { stack, instances, history, lastEvent } = inspect(await replay(root, ["yes"]));
    expect(lastEvent).toEqual({ id: "sg2", event: "yes", payload: undefined });
    expect(history).toEqual([{ step: 0, page: "segno/confirm" }]);
    expect(stack).toMatchObject([{ source: expect.stringMatching(/support\.js:\d+$/), children: [instances.sg3] }]);
    expect(instances.sg3).toMatchObject({ name: "segno/prompt", state: { text: "nobody" } });
    expect(instances.sg3.waiting).toMatchObject([{ call: 'prompt("Name?")', file: /call\.test/ }]);
  });
});

describe("definitions", () => {
  test("a new one takes over the instances of the old", async () => {
    const version = (text) => component({ name: "test/changing", render: () => text });
    const run = await replay(version("old"));
    version("new");
    expect(textOf(await replay(run, [{ reconnect: true }]))).toBe("new");
  });

  test("decorate copies one with changes, and one with no view is hidden", async () => {
    const resettable = decorate(counter, ({ render }) => ({
      name: "test/resettable",
      handle: { reset: () => ({ count: 0 }) },
      render: (view) => <div onClick={view.on("reset")}>[{render(view)}]</div>,
    }));
    expect(textOf(await replay(embed(resettable, { start: 5 }), ["reset", "add"]))).toBe("[ 1 ]");
    expect(textOf(await replay(counter))).toBe("0");
    expect((await replay(component({ name: "test/bare" }))).html).toBe('<div id="sg1" hidden></div>');
  });

  test.each([
    [undefined, /an object/],
    [{}, /a name/],
    [{ name: "x", rendr() {} }, /"rendr"/],
    [{ name: "x", render: 5 }, /render to be a function/],
    [{ name: "x", handle: { "a b"() {} } }, /letters, digits/],
    [{ name: "x", flow() {} }, /"use cps"/],
  ])("%o is refused", (definition, message) => {
    expect(() => component(definition)).toThrow(message);
  });

  test("one that is made inside a conversation is refused", async () => {
    const root = sample({ start: () => void component({ name: "test/leak" }) });
    await expect(replay(root)).rejects.toThrow(/for every user/);
  });
});
