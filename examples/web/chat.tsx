import { component, publish, skipHistory, subscribe } from "segno/web";

interface Message {
  readonly id: string;
  readonly from: string;
  readonly text: string;
}

/** A message is in the list once, whether it came from the log or from the topic. */
const joined = (messages: readonly Message[], message: Message): readonly Message[] =>
  messages.some(({ id }) => id === message.id) ? messages : [...messages, message].slice(-30);

// A topic keeps nothing, so this is what a newcomer sees.
let log: readonly Message[] = [];

const join = () => [{ messages: log }, subscribe("chat", "received")];

export const chat = component({
  name: "demo/chat",
  init: () => ({ messages: log, name: `Guest ${100 + Math.floor(Math.random() * 900)}`, draft: "" }),
  start: join,
  wakeup: join,
  handle: {
    send({ state }) {
      const text = state.draft.trim().slice(0, 500);
      if (text === "") return;
      const message = { id: crypto.randomUUID(), from: state.name.trim().slice(0, 30) || "Guest", text };
      log = joined(log, message);
      // Back cannot unsay it.
      return [{ draft: "", messages: joined(state.messages, message) }, publish("chat", message), skipHistory()];
    },
    received: ({ state }, message: Message) => ({ messages: joined(state.messages, message) }),
  },
  render: ({ state, ref, on }) => (
    <section class="card stack">
      <div class="log" role="log" aria-label="Messages" tabindex="0">
        <div>
          {state.messages.length === 0 && <p class="quiet">Nobody has said anything yet.</p>}
          {state.messages.map(({ id, from, text }) => (
            <p key={id} class={["message", from === state.name && "own"]}>
              <small>{from}</small>
              <span>{text}</span>
            </p>
          ))}
        </div>
      </div>
      <form class="row wrap compose" onSubmit={on("send")}>
        <input bind={ref.at("name")} aria-label="Your name" size="10" maxlength="30" />
        <input
          class="grow"
          bind={ref.at("draft")}
          aria-label="Message"
          placeholder="Say something"
          maxlength="500"
          autocomplete="off"
          autofocus
        />
        <button class="primary">Send</button>
      </form>
    </section>
  ),
});
