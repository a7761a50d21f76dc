import { answer, BackButton, type Child, component, type Form } from "segno/web";
import { addDays, format, isDay, today } from "../days.js";
import { nightsOf, priceOf, type Room, type Stay } from "./hotel.js";

const STEPS = ["Dates", "Room", "Payment", "Done"] as const;

const count = (n: number, noun: string): string => `${n} ${noun}${n === 1 ? "" : "s"}`;

const describe = (stay: Stay): string =>
  `${format(stay.arrival)} to ${format(stay.departure)} · ${count(nightsOf(stay), "night")} · ${count(stay.guests, "guest")}`;

function Step({ name, children }: { name: (typeof STEPS)[number]; children: Child }) {
  return (
    <section class="card stack">
      <ol class="steps">
        {STEPS.map((step, index) => (
          <li class={index <= STEPS.indexOf(name) && "reached"} aria-current={step === name ? "step" : undefined}>
            {step}
          </li>
        ))}
      </ol>
      {children}
    </section>
  );
}

const Problem = ({ text }: { text: string | undefined }) =>
  text && (
    <p class="problem" role="alert">
      {text}
    </p>
  );

function Bill({ stay, room }: { stay: Stay; room: Room }) {
  return (
    <div class="row bill">
      <span class={["picture", room.id]} />
      <p class="grow">
        <strong>{room.name}</strong>
        <span class="quiet">{describe(stay)}</span>
      </p>
      <strong class="price">€{priceOf(stay, room)}</strong>
    </div>
  );
}

function problemWith(stay: Stay): string | undefined {
  if (!isDay(stay.arrival) || !isDay(stay.departure)) return "Enter both dates.";
  if (stay.arrival < today()) return "The arrival is in the past.";
  if (nightsOf(stay) < 1) return "The departure must be after the arrival.";
  return nightsOf(stay) > 30 ? "The longest stay is 30 nights." : undefined;
}

export const datesPage = component({
  name: "demo/booking-dates",
  init: (): { stay: Stay; problem?: string } => ({
    stay: { arrival: addDays(today(), 14), departure: addDays(today(), 17), guests: 2 },
  }),
  handle: {
    next({ state }) {
      const problem = problemWith(state.stay);
      return problem === undefined ? answer(state.stay) : { problem };
    },
  },
  render: ({ state, ref, on }) => (
    <Step name="Dates">
      <h2>When are you coming?</h2>
      <form class="stack" onSubmit={on("next")}>
        <div class="fields">
          <label class="field">
            Arrival
            <input type="date" bind={ref.at("stay").at("arrival")} required autofocus />
          </label>
          <label class="field">
            Departure
            <input type="date" bind={ref.at("stay").at("departure")} required />
          </label>
          <label class="field">
            Guests
            <select bind={ref.at("stay").at("guests")}>
              {[1, 2, 3, 4].map((guests) => (
                <option>{guests}</option>
              ))}
            </select>
          </label>
        </div>
        <Problem text={state.problem} />
        <div>
          <button class="primary">Find a room</button>
        </div>
      </form>
    </Step>
  ),
});

export const roomsPage = component({
  name: "demo/booking-rooms",
  init: (_props: { stay: Stay; rooms: readonly Room[] }) => ({}),
  handle: { pick: ({ props }, index: number) => answer(props.rooms[index]!) },
  render: ({ props: { stay, rooms }, on }) => (
    <Step name="Room">
      <div>
        <h2>Choose your room</h2>
        <p class="quiet">{describe(stay)}</p>
      </div>
      <div class="rooms">
        {rooms.map((room, index) => (
          <form class="room" onSubmit={on("pick", index)}>
            <span class={["picture", room.id]} />
            <strong>{room.name}</strong>
            <span class="quiet">{room.about}</span>
            <div class="row">
              <strong class="price grow">€{priceOf(stay, room)}</strong>
              <button class="primary" aria-label={`Choose ${room.name}`}>
                Choose
              </button>
            </div>
          </form>
        ))}
      </div>
      <div>
        <BackButton />
      </div>
    </Step>
  ),
});

export const paymentPage = component({
  name: "demo/booking-payment",
  init: (props: { stay: Stay; room: Room; problem: string | undefined }) => ({ problem: props.problem }),
  handle: {
    // The number is a field and not a bound value, so it is never in the state, the history or the database.
    pay(_self, { fields }: Form) {
      const card = (fields["card"] ?? "").replaceAll(" ", "");
      return /^\d{16}$/.test(card) ? answer(card) : { problem: "A card number has 16 digits." };
    },
  },
  render: ({ props: { stay, room }, state, on }) => (
    <Step name="Payment">
      <Bill stay={stay} room={room} />
      <form class="stack" onSubmit={on("pay")}>
        <label class="field">
          Card number
          <input
            name="card"
            inputmode="numeric"
            autocomplete="off"
            placeholder="4242 4242 4242 4242"
            required
            autofocus
          />
        </label>
        <p class="quiet">Nothing is charged. Make up 16 digits; a number that ends in 0002 is declined.</p>
        <Problem text={state.problem} />
        <div class="row">
          <BackButton />
          <button class="primary">Pay €{priceOf(stay, room)}</button>
        </div>
      </form>
    </Step>
  ),
});

export const confirmation = component({
  name: "demo/booking-confirmation",
  init: (_props: { stay: Stay; room: Room; reference: string }) => ({}),
  handle: { again: () => answer() },
  render: ({ props, on }) => (
    <Step name="Done">
      <div>
        <h2>You are booked</h2>
        <p class="quiet">Your reference is {props.reference}. Back cannot undo the payment.</p>
      </div>
      <Bill stay={props.stay} room={props.room} />
      <form onSubmit={on("again")}>
        <button>Book another stay</button>
      </form>
    </Step>
  ),
});
