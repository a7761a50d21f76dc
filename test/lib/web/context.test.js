import { AsyncLocalStorage } from "node:async_hooks";
import { beforeEach, expect, test } from "vitest";
import { wait } from "segno";
import { sqliteStore } from "segno/flow/sqlite";
import { after, io, publish, subscribe } from "segno/web";
import { folderWith } from "../../support/folder.js";
import { appOf, sample, Tab } from "./support.js";

const user = new AsyncLocalStorage();

const seen = [];
beforeEach(() => void (seen.length = 0));
const look = (place) => void seen.push(`${place}:${user.getStore()}`);

/** An app that some request has made, and a tab for each name. */
async function opened(root, names, options) {
  const app = await user.run("maker", () => appOf({ pages: { "/": root }, ...options }));
  const tabs = await Promise.all(names.map((name) => user.run(name, () => Tab.open(app))));
  return [app, ...tabs];
}

const postAs = (name, tab, event) => user.run(name, () => tab.post(`sg1.${event}`));

test("an event keeps its request's context in line, across a wait, in its view and in its task", async () => {
  let open;
  const gate = new Promise((resolve) => (open = resolve));
  const root = sample({
    init: () => ({ n: 0 }),
    handle: {
      go({ state }) {
        "use cps";
        wait(gate);
        look("handler");
        return [{ n: state.n + 1 }, io(() => look("task"), "done")];
      },
      done: () => look("result"),
    },
    render: ({ state, on }) => (look("view"), (<p onClick={on("go")}>{state.n}</p>)),
  });
  const [app, tab] = await opened(root, ["ann"]);
  const posts = ["first", "second"].map((name) => postAs(name, tab, "go"));
  await app.clock.advance(0);
  user.run("opener", open);
  await Promise.all(posts);
  await app.clock.advance(0);
  const each = (name) => ["handler", "view", "task", "result"].map((place) => `${place}:${name}`);
  expect(seen.sort()).toEqual(["view:ann", ...each("first"), ...each("second")].sort());
});

test("a message reaches each subscriber in a clean context of its own", async () => {
  const root = sample({
    start: () => subscribe("news", "hear"),
    handle: { say: () => publish("news"), hear: () => (look("hear"), user.enterWith("listener")) },
  });
  const [app, tab] = await opened(root, ["ann", "bob"]);
  await postAs("ann", tab, "say");
  await user.run("admin", () => app.publish("news"));
  await app.clock.advance(0);
  expect(seen).toEqual(Array(4).fill("hear:undefined"));
});

test("timers, endings, expiry and their errors have a clean context", async () => {
  const root = sample({
    start: () => after(10, "tick"),
    stop: () => look("stop"),
    handle: { tick: () => (look("tick"), io(() => Promise.reject(new Error("No.")))) },
  });
  const [app, tab] = await opened(root, ["ann", "bob"], { limits: { idle: 3000 }, onError: () => look("error") });
  await user.run("clock", () => app.clock.advance(10));
  await user.run("admin", () => app.end(tab.id));
  await user.run("clock", () => app.clock.advance(5000));
  expect(seen).toEqual(["tick", "error", "tick", "error", "stop", "stop"].map((place) => `${place}:undefined`));
});

test("views that load a conversation for an inspector have a clean context", async () => {
  const file = `${folderWith({})}/web.db`;
  const root = sample({
    init: () => ({ n: 0 }),
    handle: { add: ({ state }) => ({ n: state.n + 1 }) },
    render: ({ state, on }) => (look("view"), (<p onClick={on("add")}>{state.n}</p>)),
  });
  const [, tab] = await opened(root, ["ann"], { store: sqliteStore(file) });
  const [other] = await opened(root, [], { store: sqliteStore(file) });
  await user.run("admin", () => other.inspect(tab.id));
  expect(seen).toEqual(["view:ann", "view:undefined"]);
});

test("a handler's enterWith does not reach the next request", async () => {
  const root = sample({ handle: { go: () => (look("go"), user.enterWith("ann")) } });
  const [, ...tabs] = await opened(root, ["ann", "bob"]);
  const init = { method: "POST", headers: { "content-length": "0" } };
  await user.run("server", () => Promise.all(tabs.map((tab) => tab.request("&on=sg1.go", init))));
  expect(seen).toEqual(["go:server", "go:server"]);
});

test("requests over a socket do not inherit the context of listen", async () => {
  const [app] = await opened(sample({ start: () => look("start") }), []);
  const { url } = await user.run("admin", () => app.listen({ port: 0 }));
  await (await fetch(url)).text();
  expect(seen).toEqual(["start:undefined"]);
});
