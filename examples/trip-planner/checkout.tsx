// The pages that pay for a trip, and follow its booking.
import { after, answer, component, type Form, skipHistory } from "segno/web";
import { type Order, pursue, stop } from "./booking.js";
import { fareOf, priceOf, rentOf, roomsFor, type Trip } from "./catalogue.js";
import { count, describe, Legs, Problem, Stage } from "./parts.js";

function Bill({ trip }: { trip: Trip }) {
  const { wish, legs, lodging } = trip;
  return (
    <div class="bill stack">
      <Legs legs={legs} />
      <dl class="sums">
        <dt>Fares for {count(wish.travellers, "traveller")}</dt>
        <dd>€{fareOf(wish, legs)}</dd>
        {lodging && (
          <>
            <dt>
              {lodging.name}: {count(roomsFor(wish), "room")}, {count(wish.nights, "night")}
            </dt>
            <dd>€{rentOf(wish, lodging)}</dd>
          </>
        )}
        <dt class="total">Total</dt>
        <dd class="total">€{priceOf(trip)}</dd>
      </dl>
    </div>
  );
}

export const paymentPage = component({
  name: "trip/payment",
  init: (props: { trip: Trip; problem: string | undefined }) => ({ problem: props.problem }),
  handle: {
    // The number is a field and not a bound value, so only its last digits are ever stored.
    pay(_self, { fields }: Form) {
      const number = (fields["card"] ?? "").replaceAll(" ", "");
      return /^\d{16}$/.test(number) ? answer(number.slice(-4)) : { problem: "A card number has 16 digits." };
    },
    change: () => answer(),
  },
  render: ({ id, props: { trip }, state, on }) => (
    <Stage name="Pay" title={`${trip.wish.from} to ${trip.wish.to}`} lead={describe(trip.wish)}>
      <Bill trip={trip} />
      <form id={`${id}-card`} onSubmit={on("pay")}>
        <label class="field">
          Card number
          <input name="card" inputmode="numeric" autocomplete="off" placeholder="4242 4242 4242 4242" required />
        </label>
      </form>
      <p class="quiet">No money moves. Make up 16 digits; a number that ends in 0002 is declined.</p>
      <Problem text={state.problem} />
      <div class="row">
        <form onSubmit={on("change")}>
          <button>Change trip</button>
        </form>
        <button class="primary" form={`${id}-card`}>
          Pay €{priceOf(trip)}
        </button>
      </div>
    </Stage>
  ),
});

const ACTIVITIES: Record<string, string> = {
  seats: "Holding your seats",
  rooms: "Holding your rooms",
  charge: "Waiting for the bank",
  refund: "Undoing the payment",
  release: "Giving back what was held",
};

const MS_BETWEEN_CHECKS = 250;

// The run starts from this page's timer, which is stored with the conversation. So no crash can leave a run that the
// conversation does not know of, or a conversation that waits for a run that never starts.
export const progressPage = component({
  name: "trip/progress",
  init: (_props: { order: Order }) => ({ activity: "Starting" }),
  start: () => after(0, "tick"),
  handle: {
    async tick({ props, state }) {
      // A store that fails must not stop the ticks.
      const { verdict, step = "" } = (await pursue(props.order).catch(console.error)) ?? {};
      if (verdict !== undefined) return answer(verdict);
      return [{ activity: ACTIVITIES[step] ?? state.activity }, after(MS_BETWEEN_CHECKS, "tick")];
    },
    stop: ({ props }) => stop(props.order).then(skipHistory),
  },
  render: ({ props, state, on }) => (
    <Stage name="Pay" title="Booking your trip" lead="This goes on if you close the page, or if the server restarts.">
      <Bill trip={props.order.trip} />
      <div class="row">
        <span class="spinner" />
        <p class="grow" role="status">
          {state.activity}…
        </p>
        <form onSubmit={on("stop")}>
          <button>Stop</button>
        </form>
      </div>
      <noscript>Reload this page to see how it went.</noscript>
    </Stage>
  ),
});

export const confirmationPage = component({
  name: "trip/confirmation",
  init: (_props: { order: Order }) => ({}),
  handle: { again: () => answer() },
  render: ({ props: { order }, on }) => (
    <Stage name="Done" title={`You are going to ${order.trip.wish.to}`} lead={describe(order.trip.wish)}>
      <Bill trip={order.trip} />
      <p>
        Your reference is <strong>{order.id.slice(0, 8).toUpperCase()}</strong>. You paid with the card that ends in{" "}
        {order.card}.
      </p>
      <form onSubmit={on("again")}>
        <button>Plan another trip</button>
      </form>
    </Stage>
  ),
});
