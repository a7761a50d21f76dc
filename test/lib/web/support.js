import { onTestFinished } from "vitest";
import { answer, component, createApp, reject, virtualClock } from "segno/web";

export const textOf = ({ html }) =>
  html
    .replace(/<[^>]*>/g, " ")
    .replace(/\s+/g, " ")
    .trim();

/** Shows its question, and answers with what is typed. */
export const question = component({
  name: "test/question",
  init: () => ({ text: "" }),
  handle: { ok: ({ state }) => answer(state.text), fail: () => reject(new RangeError("refused")) },
  render: ({ props, ref, on }) => (
    <p onClick={on("ok")} onDblclick={on("fail")}>
      {props.text}
      <input bind={ref.at("text")} />
    </p>
  ),
});

export const counter = component({
  name: "test/counter",
  init: ({ start = 0 }) => ({ count: start }),
  handle: { add: ({ state }) => ({ count: state.count + 1 }) },
  render: ({ state, on }) => <p onClick={on("add")}>{state.count}</p>,
});

let made = 0;

/** A component with a name of its own. Unless it has a view, it shows its state and offers each handler's event. */
export function sample(parts) {
  const render = ({ state, on, slot }) => (
    <div>
      {JSON.stringify(state).replaceAll('"', "")}
      {Object.keys(parts.handle ?? {}).map((event) => (
        <b onClick={on(event)} />
      ))}
      {parts.shows?.map(slot)}
    </div>
  );
  const { shows: _shows, ...own } = parts;
  return component({ name: `test/sample ${++made}`, ...(!parts.flow && { render }), ...own });
}

/** An app on a virtual clock, which is closed when the test ends. */
export async function appOf(options) {
  const errors = [];
  const clock = options.clock ?? virtualClock();
  const app = await createApp({ onError: (error) => errors.push(error), ...options, clock });
  onTestFinished(() => app.close());
  return Object.assign(app, { errors, clock });
}

/** A browser tab, as the server sees one. Set `app` to send its next requests to another server. */
export class Tab {
  static async open(app, path = "/", cookie) {
    const tab = Object.assign(new Tab(), { app, path: path.split("?")[0], cookie, version: 1 });
    tab.response = await app.fetch(new Request(`http://localhost${path}`, { headers: cookie ? { cookie } : {} }));
    tab.cookie ??= tab.response.headers.get("set-cookie")?.split(";")[0];
    tab.html = await tab.response.text();
    tab.id = /segno=([\w-]{22})/.exec(tab.html)?.[1];
    return tab;
  }

  request(query, { headers, ...init } = {}) {
    const url = `http://localhost${this.path}?segno=${this.id}${query}`;
    return this.app.fetch(new Request(url, { ...init, headers: { cookie: this.cookie, ...headers } }));
  }

  /** Posts as the small client does. `body` is signals, or a body as `fetch` takes it. */
  async post(key, body, headers = {}) {
    const isSignals = body?.constructor === Object;
    const response = await this.request(`&on=${key}`, {
      method: "POST",
      duplex: "half",
      body: isSignals ? JSON.stringify(body) : body,
      headers: {
        "datastar-request": "true",
        "segno-tab": `tab ${this.version}`,
        ...(isSignals && { "content-type": "application/json" }),
        ...headers,
      },
    });
    const html = await response.text();
    this.version = Number(/^id: (\d+)/m.exec(html)?.[1] ?? this.version);
    return { status: response.status, html };
  }

  /** The page as a reload would show it. */
  async reload() {
    const response = await this.request("");
    this.html = await response.text();
    return { status: response.status, html: /<main>(.*)<\/main>/s.exec(this.html)[1] };
  }

  async text() {
    return textOf(await this.reload());
  }

  /** Fires the first event of this name that the page shows. If it has a bound control, `text` is typed in it. */
  async fire(event, text) {
    await this.reload();
    const [, key] = new RegExp(`on=(sg\\d+\\.${event}[^'"]*)`).exec(this.html);
    return this.post(key, text === undefined ? undefined : { [/data-bind="(\w+)"/.exec(this.html)[1]]: text });
  }

  async go(step) {
    const response = await this.request(`&go=${step}`, { method: "POST", headers: { "datastar-request": "true" } });
    return (await response.json()).step;
  }

  /** Opens a stream. `next()` gives what comes next on it, or undefined at its end. */
  async stream(headers = {}, tab = "other") {
    const response = await this.request(`&stream=${this.version}&tab=${tab}`, { headers });
    const reader = response.body.getReader();
    const next = async () => {
      const { value } = await reader.read();
      return value && Buffer.from(value).toString();
    };
    async function until(wanted) {
      for (let text; (text = await next()) !== undefined;) if (text.includes(wanted)) return text;
      throw new Error(`The stream ended before ${wanted}.`);
    }
    return { status: response.status, next, until, close: () => reader.cancel() };
  }
}
