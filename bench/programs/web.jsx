// The pages that are measured. Run as a program, it prints the response to one event of each, for the bare server.
import { pathToFileURL } from "node:url";
import { answer, call, component, createApp, embed } from "segno/web";

const counter = component({
  name: "counter",
  init: ({ start }) => ({ count: start }),
  handle: { add: ({ state }, amount) => ({ count: state.count + amount }) },
  render: ({ state, on }) => (
    <section class="counter">
      <output>{state.count}</output>
      <button onClick={on("add", 1)}>Increase</button>
      <button onClick={on("add", -1)}>Decrease</button>
    </section>
  ),
});

const counters = component({
  name: "counters",
  slots: () => ({ a: embed(counter, { start: 0 }), b: embed(counter, { start: 5 }), c: embed(counter, { start: 10 }) }),
  render: ({ slot }) => <div>{["a", "b", "c"].map(slot)}</div>,
});

const question = component({
  name: "question",
  handle: { reply: (_self, isYes) => answer(isYes) },
  render: ({ props, on }) => (
    <section>
      <h2>Question {props.number}</h2>
      <p>You have said yes {props.score} times.</p>
      <button onClick={on("reply", true)}>Yes</button>
      <button onClick={on("reply", false)}>No</button>
    </section>
  ),
});

const quiz = component({
  name: "quiz",
  flow() {
    "use cps";
    for (let number = 1, score = 0; ; number++) if (call(question, { number, score })) score++;
  },
});

export const appWith = (options) => createApp({ pages: { "/counters": counters, "/quiz": quiz }, ...options });

if (import.meta.url === pathToFileURL(process.argv[1]).href) {
  const app = await appWith();
  const url = `http://localhost${process.argv[2]}`;
  const first = await app.fetch(new Request(url));
  const page = await first.text();
  const headers = { cookie: first.headers.get("set-cookie"), "segno-tab": "tab 1" };
  const query = /@post\('([^']*)/.exec(page)[1].replaceAll("&amp;", "&");
  const patch = await (await app.fetch(new Request(url + query, { method: "POST", headers }))).text();
  console.log(JSON.stringify({ page, patch }));
  await app.close();
}
