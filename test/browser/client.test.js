// With DATASTAR set to the path of Datastar's own 1.0 bundle, these tests run against that in place of the small client.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import {
  call,
  component,
  confirm,
  copy,
  embed,
  js,
  patch,
  patchSignals,
  redirect,
  runScript,
  subscribe,
} from "segno/web";
import { counter, sample } from "../lib/web/support.js";
import { describeInBrowser, findChromium } from "../support/browser.js";
import { button, eventually, openTab, sees, serve } from "./support.js";

const { DATASTAR } = process.env;
const small = test.skipIf(DATASTAR);

test("Chromium is looked for in CHROMIUM, and then on PATH", () => {
  expect(findChromium({ CHROMIUM: process.execPath, PATH: "" })).toBe(process.execPath);
  expect(findChromium({ PATH: import.meta.dirname })).toBeUndefined();
});

describeInBrowser("the client", (browser) => {
  async function open(root, { query = "", tab, ...options } = {}) {
    const served = await serve({ pages: { "/": root }, ...(DATASTAR && { datastar: "/datastar.js" }), ...options });
    served.app.hono.get("/datastar.js", (c) =>
      c.body(readFileSync(DATASTAR), 200, { "Content-Type": "text/javascript" }),
    );
    const page = await openTab(browser(), served.url + query, tab);
    const [{ id }] = await served.app.conversations();
    return { ...served, page, id, state: async () => (await served.app.inspect(id)).stack[0].state };
  }

  /** Holds each event's handler until the test lets it go. */
  function gate() {
    const waiting = [];
    return {
      pass: (outcome) => new Promise((resolve) => waiting.push(() => resolve(outcome))),
      reached: () => eventually(() => waiting.length).toBe(1),
      open: () => waiting.shift()(),
    };
  }

  test("every kind of control keeps what the user did across patches, and sends it", async () => {
    const root = sample({
      init: () => ({ n: 0, text: "", long: "\nfirst", age: 1, isOn: true, size: "S", tags: ["x"] }),
      start: () => subscribe("t", "bump"),
      handle: { bump: ({ state }) => ({ n: state.n + 1 }), save: (_self, { fields }) => ({ fields }), poke() {} },
      render: ({ state, ref, on }) => (
        <form onSubmit={on("save")}>
          {Array.from({ length: state.n }, () => (
            <p>more</p>
          ))}
          <input aria-label="text" bind={ref.at("text")} />
          <textarea aria-label="long" bind={ref.at("long")} />
          <input aria-label="age" type="number" bind={ref.at("age")} />
          <input aria-label="on" type="checkbox" bind={ref.at("isOn")} />
          {["S", "L"].map((size) => (
            <input aria-label={`size ${size}`} type="radio" bind={ref.at("size")} value={size} />
          ))}
          <select aria-label="tags" multiple bind={ref.at("tags")}>
            <option>x</option>
            <option>y</option>
          </select>
          <input aria-label="free" name="free" key="free" />
          <output data-text={ref.at("text")} />
          <button onClick={on("poke")}>Poke</button>
          <button>Save</button>
        </form>
      ),
    });
    const { app, page, state } = await open(root);
    const control = (label) => page.getByLabel(label, { exact: true });
    await control("age").fill("42");
    await control("on").uncheck();
    await control("size L").check();
    await control("tags").selectOption(["y"]);
    await control("free").fill("unbound");
    await control("long").press("Control+End");
    await page.keyboard.type("\nsecond");
    await control("text").pressSequentially("ac");
    await page.keyboard.press("ArrowLeft");
    await app.publish("t");
    await sees(page, "more");
    await page.keyboard.type("b");
    await sees(page, "abc", "output");

    const entered = { text: "abc", long: "\nfirst\nsecond", age: 42, isOn: false, size: "L", tags: ["y"] };
    await button(page, "Poke").click();
    await eventually(state).toEqual({ n: 1, ...entered });
    await control("tags").selectOption([]);
    await button(page, "Save").click();
    await eventually(state).toEqual({ n: 1, ...entered, tags: [], fields: { free: "unbound" } });
  });

  small("what is typed while an event is under way is kept, and a second Enter sends nothing", async () => {
    const { pass, reached, open: letGo } = gate();
    const root = sample({
      init: () => ({ draft: "", sent: [] }),
      handle: { send: ({ state }) => pass({ draft: "", sent: [...state.sent, state.draft] }) },
      render: ({ state, ref, on }) => (
        <form onSubmit={on("send")}>
          [{state.sent.join()}]<input bind={ref.at("draft")} />
        </form>
      ),
    });
    const { page } = await open(root);
    await page.locator("input").pressSequentially("one\n\ntwo\n");
    await reached();
    await page.keyboard.press("Enter");
    letGo();
    await reached();
    await page.keyboard.type("three");
    letGo();
    await sees(page, "[one,two]");
    expect(await page.locator("input").inputValue()).toBe("three");
  });

  const survey = sample({
    flow() {
      "use cps";
      const said = [confirm("A?"), confirm("B?")];
      call(result, { said });
    },
  });
  const result = component({ name: "test/result", render: ({ props }) => props.said.join() });

  test("the second click of a double click does not answer the next page, and Back takes a new branch", async () => {
    const { page } = await open(survey);
    await button(page, "Yes").click();
    await sees(page, "B?");
    await page.mouse.down({ clickCount: 2 });
    await page.mouse.up({ clickCount: 2 });
    await button(page, "No").click();
    await sees(page, "true,false");
    await page.evaluate(() => history.go(-2));
    await sees(page, "A?");
    await button(page, "No").click();
    await sees(page, "B?");
    await button(page, "Yes").click();
    await sees(page, "false,true");
  });

  test("Back from another site returns to the same conversation", async () => {
    const { page, url } = await open(survey);
    await button(page, "Yes").click();
    await sees(page, "B?");
    await page.goto(`${url}/_segno/segno.css`);
    await page.evaluate(() => void history.go(-2));
    await sees(page, "A?");
    await page.goForward();
    await sees(page, "B?");
  });

  test("a dropped stream opens again, and brings what was missed", async () => {
    const root = sample({
      init: () => ({ n: 0, text: "" }),
      start: () => subscribe("t", "bump"),
      handle: { bump: ({ state }) => ({ n: state.n + 1 }) },
      render: ({ state, ref }) => <p>{[`n=${state.n}`, <input key="text" bind={ref.at("text")} />]}</p>,
    });
    const { app, page, id } = await open(root, { limits: { streams: 1 } });
    await app.publish("t");
    await sees(page, "n=1");
    await page.locator("input").fill("kept");
    const cookie = `segno_owner=${(await page.context().cookies())[0].value}`;
    await app.fetch(new Request(`http://localhost/?segno=${id}&stream=1`, { headers: { cookie } }));
    await app.publish("t");
    await sees(page, "n=2");
    expect(await page.locator("input").inputValue()).toBe("kept");
  });

  small("a tab that is behind, with no stream, is brought up to date by its stale event", async () => {
    const { page } = await open(survey);
    const twin = await page.context().newPage();
    await twin.route(/stream=/, (route) => route.abort());
    await twin.goto(page.url());
    await button(page, "Yes").click();
    await sees(page, "B?");
    await button(twin, "No").click();
    await sees(twin, "B?");
    await button(twin, "Yes").click();
    for (const tab of [page, twin]) await sees(tab, "true,true");
  });

  test("hostile text stays text in every place, and scripts, signals and the clipboard work", async () => {
    const text = `"'\`</script><img src=x onerror=window.hacked=1>@post('/x') $a \${b};\\ \r\revent: x\u2028🖕JS_DS🚀`;
    const root = sample({
      start: () => runScript(js`window.started = ${text}`),
      handle: {
        go: (_self, got) => [
          { got },
          runScript(js`window.ran = ${got}`),
          patchSignals({ note: got }),
          patch(<i title={got}>{got}</i>, { selector: "main", mode: "append" }),
          copy("copied"),
        ],
        leave: () => redirect("/_segno/segno.css"),
      },
      render: ({ state, on }) => (
        <div>
          <b>{state.got}</b>
          <s data-text={text} />
          {state.got && <u data-text={js`$note`} />}
          <button onClick={on("go", text)}>Go</button>
          <a href="#" onClick={on("leave")}>
            Leave
          </a>
        </div>
      ),
    });
    const { page } = await open(root, { tab: { permissions: ["clipboard-read", "clipboard-write"] } });
    await button(page, "Go").click();
    const seen = () => [
      window.started,
      window.ran,
      document.querySelector("i")?.title,
      ...["b", "s", "u", "i"].map((tag) => document.querySelector(tag)?.textContent),
    ];
    await eventually(() => page.evaluate(seen)).toEqual(Array(7).fill(text));
    await eventually(() => page.evaluate(() => navigator.clipboard.readText())).toBe("copied");
    expect(await page.evaluate(() => [window.hacked, document.images.length])).toEqual([undefined, 0]);
    await page.getByText("Leave").click();
    await page.waitForURL(/segno\.css$/);
  });

  test("a failure and an ended conversation are told in a notice", async () => {
    const root = sample({
      slots: () => ({ a: embed(counter) }),
      handle: { fail: () => JSON.parse("secret") },
      render: ({ on, slot }) => (
        <div>
          {[
            slot("a"),
            <button key="fail" onClick={on("fail")}>
              Fail
            </button>,
          ]}
        </div>
      ),
    });
    const { app, page, id, errors } = await open(root);
    await button(page, "Fail").click();
    await sees(page, /^Something went wrong[^:]*$/, "#segno-notice");
    await page.getByText("0").click();
    await sees(page, "1");
    expect([await page.locator("#segno-notice").innerText(), errors.length]).toEqual(["", 1]);
    await app.end(id);
    await sees(page, "has ended");
  });

  small("a component may be a row of a table, or a part of a drawing", async () => {
    const part = (view) => sample({ init: () => ({ n: 1 }), handle: { add: () => ({ n: 2 }) }, render: view });
    const row = part(({ state, on }) => (
      <tr onClick={on("add")}>
        <td>row {state.n}</td>
      </tr>
    ));
    const dot = part(({ state, on }) => (
      <g onClick={on("add")}>
        <circle r={20 * state.n} />
      </g>
    ));
    const root = sample({
      slots: () => ({ row: embed(row), dot: embed(dot) }),
      render: ({ slot }) => (
        <div>
          <table>
            <tbody>{slot("row")}</tbody>
          </table>
          <svg viewBox="-50 -50 100 100" width="100">
            {slot("dot")}
          </svg>
        </div>
      ),
    });
    const { page } = await open(root);
    await page.locator("td").click();
    await page.locator("circle").click();
    await sees(page, "row 2", "tbody > tr > td");
    await eventually(() => page.locator("circle").evaluate((circle) => circle.getBBox?.().width)).toBe(80);
  });

  test("halos outline the instances, and show them in four tabs", async () => {
    const { page } = await open(survey, { halos: true, query: "?halos=1" });
    const panel = page.getByRole("complementary", { name: "Halos" });
    const shows = (text) => eventually(() => panel.innerText()).toMatch(text);
    await button(page, "Yes").click();
    await button(page, "segno/confirm #sg3").click();
    await shows(/source: .*dialogs[^]*text: 'B\?'[^]*waiting for its answer:\s+at .*client\.test\.js/);
    expect(await page.locator("#sg3").evaluate((element) => getComputedStyle(element).outlineStyle)).toBe("solid");
    await button(page, "HTML").click();
    await shows('<section id="sg3"');
    await button(page, "History").click();
    await shows(/last event: yes on #sg2\s+0\s+segno\/confirm/);
    await button(page, "Halos").click();
    await eventually(() => panel.count()).toBe(0);
  });
});
