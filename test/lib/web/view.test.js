import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { embed, js, replay, unsafeHtml } from "segno/web";
import { counter, sample } from "./support.js";

async function htmlOf(view, state = {}) {
  const root = sample({ init: () => state, handle: { go() {} }, render: (given) => <div>{view(given)}</div> });
  return (await replay(root)).html.slice('<div id="sg1">'.length, -"</div>".length);
}

const HOSTILE = `"'><script>&\r`;

describe("markup", () => {
  const Item = ({ children }) => <li>{children}</li>;

  test.each([
    [() => [0, 1n, null, undefined, true, false, new Set(["a"]), <>b</>], "01ab"],
    [
      () => <p title={HOSTILE}>{HOSTILE}</p>,
      `<p title="X">X</p>`.replaceAll("X", "&quot;'&gt;&lt;script&gt;&amp;&#13;"),
    ],
    [() => <input disabled required={false} aria-busy={false} />, '<input disabled aria-busy="false">'],
    [() => <label className="a" htmlFor="b" />, '<label class="a" for="b"></label>'],
    [() => <p class={["a", false, "b"]} />, '<p class="a b"></p>'],
    [() => <p style={{ fontSize: "1em", color: "red;x:y" }} />, '<p style="font-size:1em;color:red\\3b x:y"></p>'],
    [() => <Item key={'a"'}>x</Item>, '<li id="sg1-a__0022">x</li>'],
    [
      ({ state }) => (
        <b {...state} key="k">
          x{1}
        </b>
      ),
      '<b id="sg1-k">x1</b>',
    ],
    [() => unsafeHtml("<hr>"), "<hr>"],
    [() => <style>{"a > b {} </style>"}</style>, "<style>a > b {} \\3c /style></style>"],
    [
      () => <script>{js`f(${{ a: "<" }}, "</script>")`}</script>,
      '<script>f({"a":"\\u003c"}, "\\x3c/script>")</script>',
    ],
    [() => <iframe srcdoc="<b>" />, '<iframe srcdoc="&amp;lt;b&amp;gt;"></iframe>'],
    [
      () => <p data-text="@post('/x')" />,
      '<p data-text="&quot;\\u0040post\\u0028\\u0027\\u002fx\\u0027\\u0029&quot;"></p>',
    ],
    [
      ({ ref }) => <p data-show={js`!${ref.at("a")}`} data-text-info="x" />,
      '<p data-show="!$sg1_a" data-text-info="x"></p>',
    ],
    [() => <a href="/a?b=javascript:" />, '<a href="/a?b=javascript:"></a>'],
  ])("%s", async (view, html) => {
    expect(await htmlOf(view)).toBe(html);
  });

  test.each(["javascript:x", " JaVa\tScRiPt:x", "\0javascript:x", "data:text/html,x", "data:image/svg+xml,x"])(
    "the URL %j is made harmless",
    async (url) => {
      expect(await htmlOf(() => <a HREF={url} />)).toBe('<a HREF="about:invalid"></a>');
    },
  );

  test.each([
    [() => <p onclick="alert(1)" />, /takes an action/],
    [() => <p onClick={() => {}} />, /takes an action/],
    [() => <p {...{ 'a"b': 1 }} />, /not an attribute's name/],
    [(_view, Tag = "sCript") => <Tag>alert(1)</Tag>, /not a tag's name/],
    [() => <script>{"alert(1)"}</script>, /takes js/],
    [() => ({}), /cannot show an object/],
    [async () => "late", /a promise/],
    [(_view, Tag = counter) => <Tag />, /embed it/],
    [({ on }) => on("stop"), /no handler for the event "stop". Use one of: go/],
    [({ on }) => <p onClick={on("go", new Map())} />, /JSON data/],
    [({ on }) => <p onClick={on("go", "x".repeat(1000))} />, /Pass an id/],
    [({ slot }) => slot("a"), /no slot "a"/],
    [({ ref }) => <input bind={ref.at("missing")} />, /at missing/],
    [({ ref }) => <input type="password" bind={ref.at("a").or("")} />, /kept in the history/],
    [() => <form>{[<input key="file" type="file" name="f" />]}</form>, /enctype/],
  ])("%s is refused", async (view, message) => {
    await expect(htmlOf(view)).rejects.toThrow(message);
  });

  test("a view with no single root, or with an id of its own, gets a wrapper", async () => {
    const { html } = await replay(sample({ render: () => <p id="own" /> }));
    expect(html).toBe('<div id="sg1" style="display:contents"><p id="own"></p></div>');
  });

  test("any text is the same text in a script, and has nothing that Datastar or HTML would read", async () => {
    const text = fc.string({ unit: fc.constantFrom(..."\"'`\\$@;(<>/&\r\n\u2028a 🖕", "\ud800") });
    const property = fc.asyncProperty(text, async (given) => {
      const [, code] = /<script>(.*)<\/script>/.exec(await htmlOf(() => <script>{js`${given}`}</script>));
      expect([JSON.parse(code), code]).toEqual([given, expect.stringMatching(/^"([\w ]|\\u[\da-f]{4})*"$/)]);
      expect(await htmlOf(({ on }) => <p onClick={on("go", given)} />)).toMatch(
        /^<p data-on:click="@post\('\?on=[\w.%]*'\)">/,
      );
    });
    await fc.assert(property, { seed: 7, numRuns: 60 });
  });
});

describe("controls", () => {
  const form = sample({
    init: () => ({ text: "a", age: 1, isOn: true, size: "S", tags: ["x"], fixed: "f", got: null }),
    handle: {
      save: (_self, id, { fields, lists }) => ({ got: [id, fields, lists] }),
      clear: () => ({ text: "" }),
      no() {},
    },
    render: ({ ref, on }) => (
      <form onSubmit={on("save", 7)}>
        <textarea bind={ref.at("text")} onKeydown={on("clear").key("Escape").debounce(50)} />
        <input type="number" bind={ref.at("age")} />
        <input type="checkbox" bind={ref.at("isOn")} />
        <input type="radio" bind={ref.at("size")} value="S" />
        <input type="radio" bind={ref.at("size")} value="L" />
        <select multiple bind={ref.at("tags")}>
          <option>x</option>
          <option>y</option>
        </select>
        <input name="note" />
        <fieldset disabled>
          <input bind={ref.at("fixed")} />
          <button onClick={on("no")} />
        </fieldset>
      </form>
    ),
  });

  test("are written in Datastar's attributes, and as a form that works without it", async () => {
    const { html } = await replay(form);
    expect(html).toContain(
      `method="post" action="?on=sg1.save.7" data-on:submit="@post('?on=sg1.save.7',{contentType:'form'})"`,
    );
    expect(html).toContain(
      `data-on:keydown__debounce.50ms="evt.key===&quot;Escape&quot;&amp;&amp;@post('?on=sg1.clear')"`,
    );
    expect(html).toMatch(/<input type="hidden" name="sg1_isOn"><input [^>]*data-bind="sg1_isOn"[^>]* checked>/);
    expect(html).toContain('<option value="x" selected>x</option><option value="y">');
  });

  test("put values of the state's own types in it before the handler runs", async () => {
    const values = { text: "b", age: "42", isOn: false, size: "L", tags: ["y"] };
    const { state } = await replay(form, [{ event: "save", values, fields: { note: ["1", "2"] } }]);
    expect(state).toEqual({ ...values, age: 42, fixed: "f", got: [7, { note: "2" }, { note: ["1", "2"] }] });
  });

  test("get a signal only where the server has changed the value", async () => {
    const start = await replay(form);
    const signalsOf = async (move) => (await replay(start, [move])).patches[0].signals;
    expect(await signalsOf({ event: "clear", values: { text: "typed", age: 2 } })).toEqual({ sg1_text: "" });
    expect(await signalsOf({ event: "save", values: { text: "typed" } })).toBeUndefined();
  });

  test.each([
    [{ event: "no" }, /shows no such event/],
    [{ event: "save", payload: 8 }, /shows no such event/],
    [{ event: "save", values: { size: "XL" } }, /could not send/],
    [{ event: "save", values: { tags: ["z"] } }, /could not send/],
    [{ event: "save", values: { age: "old" } }, /could not send/],
    [{ event: "save", values: { fixed: "g" } }, /could not send/],
    [{ event: "save", values: { got: "g" } }, /No control is bound/],
    [{ event: "save", fields: { other: "" } }, /No control has the name/],
    [{ evnt: "save" }, /event, answer, go/],
  ])("replay refuses %j, as no browser could send it", async (move, message) => {
    await expect(replay(form, [move])).rejects.toThrow(message);
  });

  test("replay asks whose event is meant", async () => {
    const root = sample({ slots: () => ({ a: embed(counter), b: embed(counter) }), shows: ["a", "b"] });
    await expect(replay(root, ["add"])).rejects.toThrow(/several.*add \(sg2\), add \(sg3\)/);
  });
});
