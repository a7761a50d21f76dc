import { after, component, embed, skipHistory } from "segno/web";

const ticker = component({
  name: "demo/ticker",
  init: (props: { label: string; every: number; shows: "time" | "count"; openedAt: number }) => ({
    isRunning: true,
    // Pausing and resuming leave a timer behind. Its generation is then an old one, and it does nothing.
    generation: 0,
    count: 0,
    now: props.openedAt,
  }),
  start: ({ props }) => after(props.every, "tick", 0),
  handle: {
    tick: ({ props, state }, generation: number) =>
      generation === state.generation && [
        { count: state.count + 1, now: Date.now() },
        after(props.every, "tick", generation),
      ],
    toggle({ props, state }) {
      const generation = state.generation + 1;
      const isRunning = !state.isRunning;
      return [{ isRunning, generation }, isRunning && after(props.every, "tick", generation), skipHistory()];
    },
  },
  render: ({ props, state, on }) => (
    <section class="card counter" aria-label={props.label}>
      <span class="quiet">{props.label}</span>
      <output role="timer">
        {props.shows === "time" ? new Date(state.now).toLocaleTimeString("en-GB") : state.count}
      </output>
      <button onClick={on("toggle")}>{state.isRunning ? "Pause" : "Resume"}</button>
    </section>
  ),
});

export const clocks = component({
  name: "demo/clocks",
  init: (_props: { openedAt: number }) => ({ note: "" }),
  slots: ({ props: { openedAt } }) => ({
    slow: embed(ticker, { label: "Every second", every: 1000, shows: "time", openedAt }),
    fast: embed(ticker, { label: "Every 250 ms", every: 250, shows: "count", openedAt }),
  }),
  render: ({ ref, slot }) => (
    <div class="stack">
      <div class="counters">
        {slot("slow")}
        {slot("fast")}
      </div>
      <label class="card field">
        Type while they run
        <input bind={ref.at("note")} />
      </label>
    </div>
  ),
});
