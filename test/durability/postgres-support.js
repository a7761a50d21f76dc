// What the tests of running on PostgreSQL share.
import pg from "pg";
import { flow, openEngine, step, waitFor } from "segno/flow";
import { postgresStore } from "segno/store/postgres";
import { component, createApp, createElement, copy } from "segno/web";
import { connect } from "../../dist/lib/store/internal.js";

export const double = flow("double", (n) => {
  "use cps";
  return step("double", () => 2 * n);
});

export const question = flow("question", () => {
  "use cps";
  return waitFor("answer");
});

const counter = component({
  name: "postgres/counter",
  init: () => ({ n: 0 }),
  handle: { add: ({ state }) => ({ n: state.n + 1 }), say: () => copy("said") },
  render: ({ state, on }) => createElement("p", { onClick: on("add"), onDblclick: on("say") }, state.n),
});

/** So long that no sweep comes to the rescue. */
export const NO_SWEEP = 3_600_000;

/** Ways to open things for the test with this context, which may run beside others. Each keeps its `errors`. */
export function toolsFor({ onTestFinished }) {
  async function opened(open, close = (thing) => thing.close()) {
    const errors = [];
    const thing = await open((error) => errors.push(error));
    onTestFinished(() => close(thing));
    return Object.assign(thing, { errors });
  }
  const storeAt = (url, schema) => (typeof url === "string" ? postgresStore(url, { schema }) : url);
  return {
    engine: (url, { schema, ...options } = {}) =>
      opened((onError) => openEngine({ flows: [double, question], store: storeAt(url, schema), onError, ...options })),
    app: (url, { schema } = {}) =>
      opened((onError) => createApp({ pages: { "/": counter }, store: storeAt(url, schema), onError })),
    database: (url, { schema, lease } = {}) =>
      opened(async (onError) => {
        const database = await connect(storeAt(url, schema));
        database.watch(onError, lease);
        return database;
      }),
    /** A connection of the test's own. */
    client: (url) =>
      opened(
        async () => {
          const client = new pg.Client(url).on("error", () => {});
          await client.connect();
          return client;
        },
        (client) => client.end(),
      ),
  };
}

export const doubled = async (engine, n, id) => engine.result(await engine.start(double, n, { id }));

export const failureOf = (promise) =>
  promise.then(
    () => "no failure",
    ({ code, message }) => `${code}: ${message}`,
  );

/** Opens the counter's page. Each of the results takes the app that is to serve it. */
export async function visit(first) {
  const page = await first.fetch(new Request("http://localhost/"));
  const cookie = page.headers.get("set-cookie").split(";")[0];
  const id = /segno=([\w-]{22})/.exec(await page.text())[1];
  const ask = (app, query, method, headers) =>
    app.fetch(new Request(`http://localhost/?segno=${id}${query}`, { method, headers: { cookie, ...headers } }));
  return {
    id,
    click: async (app, event = "add") =>
      (await ask(app, `&on=sg1.${event}`, "POST", { "datastar-request": "true" })).status,
    count: async (app) => (await app.inspect(id)).stack[0].state.n,
    /** Gives a function that reads until `wanted` comes, and gives false if the stream ends first. */
    async stream(app) {
      const reader = (await ask(app, "&stream=1&tab=other", "GET")).body.getReader();
      await reader.read();
      return async (wanted) => {
        for (let read; !(read = await reader.read()).done;) if (Buffer.from(read.value).includes(wanted)) return true;
        return false;
      };
    },
  };
}
