// The pages that put a trip together.
import { answer, BackButton, component, type Ref } from "segno/web";
import { addDays, isDay, today } from "../web/days.js";
import { arrivalOf, CITIES, fareOf, type Leg, type Lodging, rentOf, roomsFor, type Wish } from "./catalogue.js";
import { clock, count, describe, duration, Legs, Problem, Stage } from "./parts.js";

const PICTURES: Record<string, string> = { Guesthouse: "garden", "Waterside hotel": "harbour", "Tower suite": "tower" };

function problemWith({ from, to, day }: Wish): string | undefined {
  if (from === to) return "Choose two different cities.";
  return isDay(day) && day > today() ? undefined : "Choose a day from tomorrow on.";
}

interface SelectProps<T> {
  label: string;
  bind: Ref<string> | Ref<number> | Ref<Wish["prefer"]>;
  options: readonly T[];
  show?: (option: T) => string;
}

function Select<T extends string | number>({ label, bind, options, show = String }: SelectProps<T>) {
  return (
    <label class="field">
      {label}
      <select bind={bind}>
        {options.map((option) => (
          <option value={option}>{show(option)}</option>
        ))}
      </select>
    </label>
  );
}

export const wishPage = component({
  name: "trip/wish",
  init: (props: { wish: Wish | undefined }): { wish: Wish; problem?: string } => ({
    wish: props.wish ?? {
      from: "Amsterdam",
      to: "Milan",
      day: addDays(today(), 14),
      hour: 6,
      travellers: 2,
      nights: 3,
      prefer: "price",
    },
  }),
  handle: {
    search({ state }) {
      const problem = problemWith(state.wish);
      return problem === undefined ? answer(state.wish) : { problem };
    },
  },
  render({ state, ref, on }) {
    const wish = ref.at("wish");
    return (
      <Stage name="Trip" title="Where are you going?">
        <form class="stack" onSubmit={on("search")}>
          <div class="wish">
            <Select label="From" bind={wish.at("from")} options={CITIES} />
            <Select label="To" bind={wish.at("to")} options={CITIES} />
            <label class="field">
              Day
              <input type="date" bind={wish.at("day")} required />
            </label>
            <Select
              label="Leave after"
              bind={wish.at("hour")}
              options={[6, 9, 12, 15, 18]}
              show={(h) => clock(60 * h)}
            />
            <Select label="Travellers" bind={wish.at("travellers")} options={[1, 2, 3, 4]} />
            <Select label="Nights" bind={wish.at("nights")} options={[0, 1, 2, 3, 4, 5, 6, 7]} />
            <Select
              label="Look for"
              bind={wish.at("prefer")}
              options={["price", "time"]}
              show={(prefer) => (prefer === "price" ? "The lowest price" : "The earliest arrival")}
            />
          </div>
          <Problem text={state.problem} />
          <div>
            <button class="primary">Find routes</button>
          </div>
        </form>
      </Stage>
    );
  },
});

function Summary({ legs }: { legs: readonly Leg[] }) {
  const [departs, arrives] = [Math.min(...legs.map((leg) => leg.departs)), Math.max(...legs.map(arrivalOf))];
  return (
    <p>
      <strong class="price">
        {clock(departs)}–{clock(arrives)}
      </strong>{" "}
      <span class="quiet">
        {duration(arrives - departs)} · {legs.length === 1 ? "direct" : count(legs.length - 1, "change")}
      </span>
    </p>
  );
}

export const itinerariesPage = component({
  name: "trip/itineraries",
  init: (_props: { wish: Wish; itineraries: readonly (readonly Leg[])[]; problem: string | undefined }) => ({}),
  handle: { pick: ({ props }, index: number) => answer(props.itineraries[index]), change: () => answer() },
  render: ({ props: { wish, itineraries, problem }, on }) => (
    <Stage name="Route" title={`${wish.from} to ${wish.to}`} lead={describe(wish)}>
      <Problem text={itineraries.length > 0 ? problem : "No route with seats arrives that day. Try leaving earlier."} />
      {itineraries.map((legs, index) => (
        <form class="itinerary" onSubmit={on("pick", index)}>
          <Summary legs={legs} />
          <Legs legs={legs} />
          <div class="offer">
            {index === 0 && <span class="badge">{wish.prefer === "price" ? "Cheapest" : "First to arrive"}</span>}
            <strong class="price">€{fareOf(wish, legs)}</strong>
            <button class="primary" aria-label={`Choose route ${index + 1}`}>
              Choose
            </button>
          </div>
        </form>
      ))}
      <form onSubmit={on("change")}>
        <button>Change trip</button>
      </form>
    </Stage>
  ),
});

export const lodgingsPage = component({
  name: "trip/lodgings",
  init: (_props: { wish: Wish; lodgings: readonly Lodging[] }) => ({}),
  handle: { pick: ({ props }, index: number) => answer(props.lodgings[index]), skip: () => answer() },
  render: ({ props: { wish, lodgings }, on }) => (
    <Stage
      name="Stay"
      title={`Your stay in ${wish.to}`}
      lead={`${count(roomsFor(wish), "room")} for ${count(wish.nights, "night")}`}
    >
      <Problem text={lodgings.length > 0 ? undefined : "Every place is full on one of those nights."} />
      <div class="rooms">
        {lodgings.map((lodging, index) => (
          <form class="room" onSubmit={on("pick", index)}>
            <span class={["picture", PICTURES[lodging.name]]} />
            <strong>{lodging.name}</strong>
            <span class="quiet">{lodging.about}</span>
            <div class="row">
              <strong class="price grow">€{rentOf(wish, lodging)}</strong>
              <button class="primary" aria-label={`Choose ${lodging.name}`}>
                Choose
              </button>
            </div>
          </form>
        ))}
      </div>
      <div class="row">
        <BackButton />
        <form onSubmit={on("skip")}>
          <button>No room, thanks</button>
        </form>
      </div>
    </Stage>
  ),
});
