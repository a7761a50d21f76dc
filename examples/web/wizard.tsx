import { type Action, answer, call, type Child, component } from "segno/web";

const COLOURS = ["Crimson", "Goldenrod", "Teal", "RoyalBlue"];

function Step(props: { number: number; next: Action; back: Action; last?: string; children: Child }) {
  return (
    <form class="card stack" onSubmit={props.next}>
      <p class="quiet">Step {props.number} of 3</p>
      {props.children}
      <div class="row">
        <button onClick={props.back}>Back</button>
        <button class="primary" autofocus={props.last !== undefined}>
          {props.last ?? "Next"}
        </button>
      </div>
    </form>
  );
}

const askName = component({
  name: "demo/wizard-name",
  init: (props: { name: string }) => ({ name: props.name }),
  handle: {
    next: ({ state }) => state.name.trim() !== "" && answer({ move: +1, name: state.name.trim() }),
    back: ({ state }) => answer({ move: -1, name: state.name }),
  },
  render: ({ ref, on }) => (
    <Step number={1} next={on("next")} back={on("back")}>
      <label class="field">
        What is your name?
        <input bind={ref.at("name")} required pattern=".*\S.*" autofocus />
      </label>
    </Step>
  ),
});

const askColour = component({
  name: "demo/wizard-colour",
  init: (props: { colour: string }) => ({ colour: props.colour }),
  handle: { move: ({ state }, move: number) => answer({ move, colour: state.colour }) },
  render: ({ state, ref, on }) => (
    <Step number={2} next={on("move", +1)} back={on("move", -1)}>
      <fieldset class="choices">
        <legend>Which colour do you like?</legend>
        {COLOURS.map((colour) => (
          <label class="row">
            <input type="radio" bind={ref.at("colour")} value={colour} autofocus={colour === state.colour} />
            <span class="swatch" style={{ background: colour }} />
            {colour}
          </label>
        ))}
      </fieldset>
    </Step>
  ),
});

const summary = component({
  name: "demo/wizard-summary",
  init: (_props: { name: string; colour: string }) => ({}),
  handle: { restart: () => answer("restart"), back: () => answer("back") },
  render: ({ props, on }) => (
    <Step number={3} next={on("restart")} back={on("back")} last="Start over">
      <h2 class="row">
        <span class="swatch" style={{ background: props.colour }} />
        {props.name} likes {props.colour}.
      </h2>
    </Step>
  ),
});

// These Back buttons are answers, so what was entered on a later step is still there on the way forward again.
export const wizard = component({
  name: "demo/wizard",
  flow() {
    "use cps";
    let [name, colour] = ["", "Crimson"];
    for (let step = 1, move = 0; step > 0; step += move) {
      if (step === 1) ({ move, name } = call(askName, { name }));
      else if (step === 2) ({ move, colour } = call(askColour, { colour }));
      else if (call(summary, { name, colour }) === "back") move = -1;
      else [move, name, colour] = [-2, "", "Crimson"];
    }
  },
});
