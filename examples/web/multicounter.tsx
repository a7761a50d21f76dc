import { BackButton, component, embed } from "segno/web";

export const counter = component({
  name: "demo/counter",
  init: (props: { label: string; start: number }) => ({ count: props.start }),
  handle: { add: ({ state }, amount: number) => ({ count: state.count + amount }) },
  render: ({ props, state, on }) => (
    <section class="card counter" aria-label={props.label}>
      <span class="quiet">{props.label}</span>
      <output>{state.count}</output>
      <div class="row">
        <button onClick={on("add", -1)} aria-label="Decrease">
          −
        </button>
        <button onClick={on("add", 1)} aria-label="Increase">
          +
        </button>
      </div>
    </section>
  ),
});

export const multicounter = component({
  name: "demo/multicounter",
  slots: () => ({
    first: embed(counter, { label: "First", start: 0 }),
    second: embed(counter, { label: "Second", start: 5 }),
    third: embed(counter, { label: "Third", start: 10 }),
    undo: embed(undo),
  }),
  render: ({ slot }) => (
    <div class="stack">
      <div class="counters">
        {slot("first")}
        {slot("second")}
        {slot("third")}
      </div>
      {slot("undo")}
    </div>
  ),
});

// In a slot of its own, the button can change without the counters being sent again.
const undo = component({
  name: "demo/undo",
  render: () => (
    <div>
      <BackButton>Undo</BackButton>
    </div>
  ),
});
