import { Hono } from "hono";
import { describe, expect, test } from "vitest";
import { wait } from "segno";
import { after, answer, call, createApp, embed, io, patch, publish, redirect, subscribe } from "segno/web";
import { unsafeHtml } from "segno/web";
import { appOf, counter, question, sample, Tab, textOf } from "./support.js";

async function opened(root, options) {
  const app = await appOf({ pages: { "/": root }, ...options });
  return { app, tab: await Tab.open(app) };
}

const stateOf = async ({ app, id }) => (await app.inspect(id)).stack[0].state;

describe("pages", () => {
  test("the first response holds the page, a cookie and a policy without unsafe-eval", async () => {
    const { tab } = await opened(embed(counter, { start: 5 }));
    expect(tab.html).toMatch(/<div id="segno-root"[^>]*><p id="sg1"[^>]*>5<\/p><\/div>/);
    expect(Object.fromEntries(tab.response.headers)).toMatchObject({
      "set-cookie": expect.stringMatching(/^segno_owner=[\w-]{22}; Path=\/; HttpOnly; SameSite=Lax$/),
      "content-security-policy": expect.stringMatching(/^script-src 'self' 'nonce-[\w-]{22}';/),
      "cache-control": "no-store",
    });
  });

  test("it mounts in another app, behind that app's middleware, with parameters", async () => {
    const app = await appOf({
      pages: { "/count/:start": (c, { start }) => (start === "away" ? c.redirect("/") : embed(counter, { start })) },
    });
    let isAllowed = true;
    const site = new Hono()
      .use("/:shop/count/*", (c, next) => (isAllowed ? next() : c.text("No.", 401)))
      .route("/:shop", app.hono)
      .get("/books/other", (c) => c.text("other"));
    const tab = await Tab.open(site, "/books/count/a%2Fb");
    expect((await tab.post("sg1.add")).html).toContain(">a/b1<");
    const [, script] = /src="([^"]*)"/.exec(tab.html);
    expect([script, (await site.request(script)).status]).toEqual(["/books/_segno/datastar.js", 200]);
    expect(await (await site.request("/books/other")).text()).toBe("other");
    expect((await site.request("/books/count/away")).status).toBe(302);
    isAllowed = false;
    expect((await tab.post("sg1.add")).status).toBe(401);
  });

  test("headers that middleware sets reach the response to an event", async () => {
    const app = await appOf({ pages: { "/": counter } });
    const site = new Hono().use((c, next) => (c.header("X-Site", "shop"), next())).route("/", app.hono);
    const tab = await Tab.open(site);
    const { headers } = await tab.request("&on=sg1.add", { method: "POST", headers: { "segno-tab": "tab 1" } });
    expect(Object.fromEntries(headers)).toMatchObject({ "x-site": "shop", "content-type": "text/event-stream" });
  });

  test("pages come and go while it runs", async () => {
    const { app } = await opened(counter);
    app.mount("/new", counter);
    expect((await Tab.open(app, "/new/")).response.status).toBe(200);
    expect([app.unmount("/new"), (await Tab.open(app, "/new")).response.status]).toEqual([true, 404]);
  });

  test("settings choose Datastar's own client, the layout and the styles", async () => {
    const layout = ({ head, content, path }) => <html data-path={path}>{[head, content]}</html>;
    const { tab } = await opened(counter, { datastar: "https://example.com/d.js", styles: false, layout });
    expect(tab.html).toMatch(/^<!doctype html><html data-path="\/">.*src="https:\/\/example.com\/d.js"/);
    expect(tab.html).not.toMatch(/segno\.css|_segno\/datastar/);
    expect(tab.response.headers.get("content-security-policy")).toContain("'unsafe-eval'");
    const { app } = await opened(counter, { layout: ({ content }) => content });
    expect(app.errors[0].message).toMatch(/leaves out head/);
  });

  test.each([false, true])("halos: %s", async (halos) => {
    const { app, tab } = await opened(counter, { halos });
    const responses = [await tab.request("&inspect"), await app.hono.request("/_segno/halos.js")];
    expect(responses.map(({ status }) => status)).toEqual(halos ? [200, 200] : [404, 404]);
    expect(tab.html.includes("halos")).toBe(halos);
    expect((await app.hono.request("/_segno/..%2Findex.js")).status).toBe(404);
  });

  test("without JavaScript, a form is posted and the browser is sent on", async () => {
    const root = sample({ handle: { stay: () => ({ n: 1 }), leave: () => redirect("/bye"), quit: () => answer() } });
    const tab = await Tab.open(await appOf({ pages: { "/": root } }), "/?from=mail");
    const post = (event) => tab.request(`&on=sg1.${event}`, { method: "POST", body: new URLSearchParams() });
    expect((await post("stay")).headers.get("location")).toBe(`?from=mail&segno=${tab.id}`);
    expect((await post("leave")).headers.get("location")).toBe("/bye");
    expect(await (await post("quit")).text()).toContain("has ended");
  });

  test.each([
    [{ page: {} }, /"page"/],
    [{ pages: { x: counter } }, /a path/],
    [{ pages: { "/": {} } }, /component/],
    [{ limits: { body: -1 } }, /limits.body/],
    [{ limits: { bdy: 1 } }, /"bdy"/],
    [{ origins: ["example.com"] }, /origins/],
    [{ halos: "false" }, /boolean/],
    [{ store: "a.db" }, /sqliteStore/],
  ])("createApp refuses %j", async (options, message) => {
    await expect(createApp(options)).rejects.toThrow(message);
  });
});

describe("events and streams", () => {
  test("the small client gets its patches in the response, and other streams get them too", async () => {
    const { tab } = await opened(counter);
    const [own, other] = [await tab.stream({}, "tab"), await tab.stream()];
    const { html } = await tab.post("sg1.add");
    expect(html).toMatch(/^event: datastar-patch-elements\ndata: elements <p id="sg1".*>1<\/p>\n\n[^]*\nid: 2\n\n$/);
    expect(await other.until("event")).toBe(html);
    const official = await tab.request("&on=sg1.add", { method: "POST", headers: { "datastar-request": "true" } });
    expect(official.status).toBe(204);
    expect(await own.until("event")).toContain(">2</p>");
  });

  test("a browser that is behind or comes back gets the whole page, and a wakeup", async () => {
    const { tab } = await opened(sample({ init: () => ({ n: 0 }), wakeup: ({ state }) => ({ n: state.n + 1 }) }));
    expect(await (await tab.stream()).next()).toBe("id: 1\n\n");
    expect(await (await tab.stream({ "last-event-id": "1" })).next()).toMatch(/#segno-root[^]*\{n:1\}[^]*id: 2 whole/);
    expect(await (await tab.stream()).next()).toMatch(/\{n:1\}[^]*id: 2 whole/);
    expect((await tab.post("sg1.none")).html).toMatch(/\{n:1\}[^]*id: 2 whole/);
  });

  test("a double click answers once, and a stale event changes nothing", async () => {
    const root = sample({
      flow() {
        "use cps";
        for (let n = 1; ; n++) call(question, { text: `${wait(n)}?` });
      },
    });
    const { app, tab } = await opened(root);
    const both = await Promise.all([tab.post("sg2.ok"), tab.post("sg2.ok")]);
    expect([...both.map(({ status }) => status), await tab.text()]).toEqual([200, 200, "2?"]);
    expect(await tab.go(0)).toBe(0);
    await tab.post("sg3.ok");
    expect([await tab.go(7), await tab.text(), app.errors]).toEqual([0, "1?", []]);
  });

  test.each([false, true])("what a handler asks of its own conversation waits for it; async: %s", async (waits) => {
    const log = [];
    let ended;
    const root = sample({
      stop: () => void log.push("stop"),
      handle: {
        quit() {
          ended = app.end(tab.id);
          const finish = () => void log.push("handled");
          return waits ? app.clock.advance(0).then(finish) : finish();
        },
      },
    });
    const { app, tab } = await opened(root);
    const { status } = await tab.post("sg1.quit", undefined, { "content-length": "0" });
    expect([status, await ended, log, app.errors]).toEqual([200, true, ["handled", "stop"], []]);
  });

  test("every quiet stream gets a heartbeat, and other work goes on between them", async () => {
    const app = await appOf({ pages: { "/": counter } });
    const streams = await Promise.all(Array.from({ length: 40 }, async () => (await Tab.open(app)).stream()));
    await Promise.all(streams.map((stream) => stream.next()));
    const beats = [];
    const heard = streams.map(async (stream) => beats.push(await stream.next()));
    const meanwhile = heard[0].then(() => new Promise((resolve) => setImmediate(() => resolve(beats.length))));
    await app.clock.advance(20_000);
    await Promise.all(heard);
    expect(beats).toEqual(Array(40).fill(":\n\n"));
    expect(await meanwhile).toBeLessThan(40);
  });

  test("no text can end an SSE line", async () => {
    const forged = "a\revent: datastar-patch-signals\r\ndata: signals {}\n\nid: 99";
    const effects = [patch(unsafeHtml(forged), { selector: forged }), patch(forged)];
    const { tab } = await opened(sample({ handle: { go: () => effects } }));
    const lines = (await tab.post("sg1.go")).html.split(/\r\n|\r|\n/).filter((line) => line !== "");
    const others = lines.filter((line) => !/^data: (elements|selector) /.test(line));
    expect(others).toEqual(["event: datastar-patch-elements", "event: datastar-patch-elements", "id: 2"]);
  });

  test("a payload survives the way that Datastar's own client writes a query", async () => {
    const payload = "a b~*'(é)+&";
    const root = sample({
      handle: { go: (_self, got) => ({ got }) },
      render: ({ on }) => <p onClick={on("go", payload)} />,
    });
    const { tab } = await opened(root);
    await tab.post(new URLSearchParams(/&amp;(on=[^']*)/.exec(tab.html)[1]).toString().slice(3));
    expect(await stateOf(tab)).toEqual({ got: payload });
  });

  test("timers fire, publishes cross conversations, and ending drops both", async () => {
    const root = sample({
      init: () => ({ log: "" }),
      start: () => [subscribe("t", "note"), after(100, "note", "T")],
      handle: { note: ({ state }, item) => ({ log: state.log + item }), say: () => [publish("t", 1), publish("t", 2)] },
    });
    const { app, tab } = await opened(root);
    const other = await Tab.open(app);
    const stream = await other.stream();
    await tab.post("sg1.say");
    await stream.until("{log:12}");
    expect([await app.end(tab.id), await app.end(tab.id), await app.publish("t", 3)]).toEqual([true, false, 1]);
    await app.clock.advance(100);
    await stream.until("{log:123T}");
    expect(await app.conversations()).toEqual([{ id: other.id, path: "/", created: 0, touched: 0 }]);
    await app.end(other.id);
    expect([await stream.next(), await stream.next()]).toEqual([expect.stringContaining('"ended":true'), undefined]);
    expect([(await tab.post("sg1.say")).status, (await tab.stream()).status]).toEqual([410, 410]);
  });
});

describe("failures", () => {
  const secret = new Error("secret detail");
  const fail = () => {
    throw secret;
  };

  test.each([false, true])("a handler that throws leaves the last good state; development: %s", async (development) => {
    let hasRun = false;
    const root = sample({
      init: () => ({ n: 0 }),
      handle: { go: () => [{ n: 1 }, io(() => (hasRun = true)), after(1, "missing")], view: () => ({ n: NaN }), fail },
      render: ({ state, on }) => (
        <p onClick={on("go")} onFocus={on("view")} onBlur={on("fail")}>
          {Number.isNaN(state.n) ? fail() : state.n}
        </p>
      ),
    });
    const { app, tab } = await opened(root, { development });
    for (const event of ["go", "view"]) expect((await tab.post(`sg1.${event}`)).status).toBe(500);
    const page = await (await tab.request("&on=sg1.fail", { method: "POST" })).text();
    for (const text of [(await tab.post("sg1.fail")).html, page])
      expect(/secret|test\.js/.test(text)).toBe(development);
    await app.clock.advance(10);
    expect([await tab.text(), hasRun, app.errors.length, app.errors[1]]).toEqual(["0", false, 4, secret]);
  });

  test("a flow that throws can be answered again, from the objects that it had", async () => {
    const root = sample({
      flow() {
        "use cps";
        const got = [];
        got.push(call(question));
        if (got.includes("bad")) fail();
        call(question, { text: got.join() });
      },
    });
    const { tab } = await opened(root);
    expect((await tab.fire("ok", "bad")).status).toBe(500);
    await tab.fire("ok", "good");
    expect(await tab.text()).toBe("good");
  });

  test("a failing timer, task or wakeup is reported once, and the rest goes on", async () => {
    const root = sample({
      start: () => [after(1, "fail"), after(2, "fine"), io(fail)],
      wakeup: fail,
      handle: { fail, fine: () => ({ isFine: true }) },
    });
    const { app, tab } = await opened(root);
    await app.clock.advance(1000);
    expect([await tab.text(), app.errors]).toEqual(["{isFine:true}", [secret, secret, secret]]);
  });
});

describe("security", () => {
  test("only the owning cookie reaches a conversation, and only by its own page", async () => {
    const app = await appOf({ pages: { "/": counter, "/other": counter }, halos: true });
    const [tab, stranger] = [await Tab.open(app), await Tab.open(app)];
    await tab.post("sg1.add");
    for (const change of [{ cookie: stranger.cookie }, { cookie: "" }, { path: "/other" }]) {
      const thief = Object.assign(new Tab(), tab, change);
      const attempts = [
        thief.post("sg1.add"),
        thief.stream(),
        thief.request("&inspect"),
        thief.request("&go=0", { method: "POST" }),
      ];
      expect((await Promise.all(attempts)).map(({ status }) => status)).toEqual([403, 403, 403, 403]);
      expect([await thief.text(), thief.html.includes(tab.id)]).toEqual(["0", false]);
    }
    expect(await tab.text()).toBe("1");
  });

  test.each([
    [{ "sec-fetch-site": "cross-site" }, 403],
    [{ "sec-fetch-site": "same-site", origin: "http://localhost:81" }, 403],
    [{ origin: "http://example.com" }, 403],
    [{ origin: "null" }, 403],
    [{ origin: "http://localhost" }, 200],
    [{ origin: "https://proxy.example", "sec-fetch-site": "same-origin" }, 200],
    [{ origin: "https://friend.example", "sec-fetch-site": "cross-site" }, 200],
  ])("a post with %j gets %i", async (headers, status) => {
    const { tab } = await opened(counter, { origins: ["https://friend.example"] });
    expect([(await tab.post("sg1.add", undefined, headers)).status, await tab.text()]).toEqual([
      status,
      status === 200 ? "1" : "0",
    ]);
  });

  test("a callback reads its own conversation's state, whichever conversation's handler calls it", async () => {
    const listeners = [];
    const root = sample({
      init: ({ name }) => ({ name }),
      start: (self) => void listeners.push(() => self.state.name),
      handle: { ask: () => ({ heard: listeners.map((listener) => listener()) }) },
    });
    const app = await appOf({ pages: { "/:name": (_c, props) => embed(root, props) } });
    await Tab.open(app, "/ann");
    const tab = await Tab.open(app, "/bob");
    await tab.post("sg1.ask");
    expect((await stateOf(tab)).heard).toEqual(["ann", "bob"]);
  });

  test("what a browser takes for disabled or read-only is so here too", async () => {
    const state = { a: "", b: "", c: "", d: "one" };
    const root = sample({
      init: () => state,
      handle: { go() {}, buy: () => ({ isBought: true }) },
      render: ({ ref, on }) => (
        <p onClick={on("go")}>
          <button disabled="" onClick={on("buy")} />
          <input readOnly bind={ref.at("a")} />
          <input readonly="" bind={ref.at("b")} />
          <fieldset disabled="">
            <input bind={ref.at("c")} />
          </fieldset>
          <select bind={ref.at("d")}>
            <option>one</option>
            <optgroup disabled>
              <option>two</option>
            </optgroup>
          </select>
        </p>
      ),
    });
    const { tab } = await opened(root);
    await tab.post("sg1.buy");
    await tab.post("sg1.go", { sg1_a: "x", sg1_b: "x", sg1_c: "x", sg1_d: "two" });
    expect(await stateOf(tab)).toEqual(state);
  });

  test("the client can fire only what is shown, and set only what is bound", async () => {
    const root = sample({
      init: () => ({ name: "", isAdmin: false, bought: 0 }),
      handle: { buy: (_self, bought) => ({ bought }), promote: () => ({ isAdmin: true }) },
      render: ({ ref, on }) => <input bind={ref.at("name")} onClick={on("buy", 1)} />,
    });
    const { tab } = await opened(root);
    for (const key of ["sg1.promote", "sg1.buy.2", "sg1.buy", "sg1.constructor", ".back", "%ff"]) await tab.post(key);
    await tab.post("sg1.buy.1", { sg1_name: { toString: 1 }, sg1_isAdmin: true, isAdmin: true });
    expect(await stateOf(tab)).toEqual({ name: "", isAdmin: false, bought: 1 });
  });

  test.each([
    ["{", "application/json", 400],
    ["[]", "application/json", 400],
    ["x", "multipart/form-data; boundary=y", 400],
    ["x", "text/plain", 415],
  ])("the body %j as %s gets %i", async (body, type, status) => {
    const { app, tab } = await opened(counter);
    expect([(await tab.post("sg1.add", body, { "content-type": type })).status, app.errors]).toEqual([status, []]);
  });
});

describe("limits", () => {
  const uploader = sample({
    handle: {
      send: (_self, { files, fields }) => ({ fields, files: files.map(({ name, size }) => `${name} ${size}`) }),
    },
    render: ({ on }) => (
      <form onSubmit={on("send")} enctype="multipart/form-data">
        <input type="file" name="file" />
      </form>
    ),
  });
  function formWith(size, ...names) {
    const form = new FormData();
    for (const name of names) form.append("file", new Blob([new Uint8Array(size)]), name);
    form.append("undeclared", new Blob(["x"]), "x");
    form.append("file", "text in the place of a file");
    return form;
  }

  test("a body is refused by its stated length, or as soon as it has run over", async () => {
    const { tab } = await opened(counter, { limits: { body: 100 } });
    let pulls = 0;
    const endless = () =>
      new ReadableStream({ pull: (controller) => (pulls++, controller.enqueue(new Uint8Array(60))) });
    expect((await tab.post("sg1.add", endless(), { "content-length": "101" })).status).toBe(413);
    expect(await tab.post("sg1.add", endless())).toEqual({ status: 413, html: expect.stringContaining("100 bytes") });
    expect([pulls < 10, (await tab.post("sg1.add", formWith(200, "a"))).status]).toEqual([true, 413]);
  });

  test("an upload has a limit of its own, and its name is no path", async () => {
    const { tab } = await opened(uploader, { limits: { body: 100, upload: 5000 } });
    const sent = async (form) => {
      const encoded = new Response(form);
      return tab.post("sg1.send", await encoded.arrayBuffer(), Object.fromEntries(encoded.headers));
    };
    expect((await sent(formWith(5000, "a"))).status).toBe(413);
    await sent(formWith(200, "../../etc/a.txt", "C:\\b\\c.txt", "..", "d\u202e\t.txt"));
    expect(await stateOf(tab)).toEqual({ fields: {}, files: ["a.txt 200", "c.txt 200", "file 200", "d.txt 200"] });
  });

  test("conversations are counted, and idle ones expire unless a stream is open", async () => {
    const stopped = [];
    const root = sample({
      start: () => after(100, "tick"),
      stop: ({ id }) => void stopped.push(id),
      handle: { tick: () => after(100, "tick"), add: () => ({ n: 1 }) },
    });
    const app = await appOf({ pages: { "/": root }, limits: { conversations: 3, idle: 3000 } });
    const [idle, watching, busy, refused] = await Promise.all([1, 2, 3, 4].map(() => Tab.open(app)));
    expect([refused.response.status, textOf(refused)]).toEqual([503, expect.stringContaining("full")]);
    await watching.stream();
    await app.clock.advance(2500);
    await busy.post("sg1.add");
    await app.clock.advance(2500);
    expect((await app.conversations()).map(({ id }) => id)).toEqual([watching.id, busy.id]);
    expect([stopped.length, (await idle.post("sg1.add")).status, (await Tab.open(app)).response.status]).toEqual([
      1, 410, 200,
    ]);
  });

  test("a handler that hangs fills its queue, and then times out", async () => {
    const root = sample({ handle: { hang: () => new Promise(() => {}), add: () => ({ n: 1 }) } });
    const { app, tab } = await opened(root, { limits: { queue: 1, wait: 500 } });
    const posts = ["hang", "add", "add"].map((event) => tab.post(`sg1.${event}`));
    expect((await posts[2]).status).toBe(429);
    await app.clock.advance(500);
    expect((await Promise.all(posts)).map(({ status }) => status)).toEqual([500, 200, 429]);
    expect(app.errors).toMatchObject([{ code: "SEGNO_WEB_TIMEOUT" }]);
  });

  test("a burst of messages does not lock the user out, and past its limit is dropped", async () => {
    let open;
    const opening = new Promise((resolve) => (open = resolve));
    const root = sample({
      init: () => ({ n: 0 }),
      start: () => subscribe("t", "count"),
      handle: { count: ({ state }) => opening.then(() => ({ n: state.n + 1 })) },
    });
    const { app, tab } = await opened(root, { limits: { queue: 1 } });
    for (let n = 0; n < 10_002; n++) await app.publish("t");
    const posted = tab.post("sg1.count");
    await app.clock.advance(0);
    open();
    expect([(await posted).status, await tab.text()]).toEqual([200, "{n:10002}"]);
    expect(app.errors).toMatchObject([{ code: "SEGNO_WEB_LIMIT" }]);
  });

  test("a slow reader and the oldest of too many streams are dropped, and the conversation goes on", async () => {
    const { tab } = await opened(counter, { limits: { backlog: 500, streams: 2 } });
    const [oldest, slow, quick] = [await tab.stream(), await tab.stream(), await tab.stream()];
    await expect(oldest.until("never")).rejects.toThrow(/ended/);
    for (let n = 1; n <= 5; n++) {
      await tab.post("sg1.add");
      await quick.until(`>${n}</p>`);
    }
    await expect(slow.next()).rejects.toThrow(/too slow/);
  });

  test("closing lets an event finish, leaves no timer, and refuses the next", async () => {
    let finish;
    const root = sample({
      start: () => after(5, "go"),
      handle: { go: () => new Promise((resolve) => (finish = resolve)) },
    });
    const { app, tab } = await opened(root);
    const posted = tab.post("sg1.go");
    await app.clock.advance(0);
    const closed = app.close();
    finish({ n: 1 });
    await closed;
    expect([(await posted).status, (await tab.post("sg1.go")).status, app.clock.pending]).toEqual([200, 503, 0]);
    await expect(app.publish("t")).rejects.toMatchObject({ code: "SEGNO_WEB_CLOSED" });
  });
});
