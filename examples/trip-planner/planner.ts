// The whole conversation. It is stored at every page, so Back works, and so does killing the server.
import { wait } from "segno";
import { barrier, call, component } from "segno/web";
import type { Trip, Wish } from "./catalogue.js";
import { confirmationPage, paymentPage, progressPage } from "./checkout.js";
import { itinerariesPage, lodgingsPage, wishPage } from "./options.js";
import { itinerariesFor, lodgingsFor } from "./search.js";

const PROBLEMS = {
  declined: "The card was declined. Nothing was charged.",
  stopped: "You stopped the booking. Any payment has been refunded.",
  failed: "The booking failed on our side. Any payment has been refunded.",
  "sold out": "Part of that trip has just sold out. Nothing was charged. These are still available.",
};

/** Gives undefined if the user would rather change the wish. */
function chooseTrip(wish: Wish, problem: string | undefined): Trip | undefined {
  "use cps";
  const legs = call(itinerariesPage, { wish, problem, itineraries: wait(itinerariesFor(wish)) });
  if (legs === undefined) return undefined;
  const lodging = wish.nights > 0 ? call(lodgingsPage, { wish, lodgings: wait(lodgingsFor(wish)) }) : undefined;
  return { wish, legs, lodging };
}

function checkOut(trip: Trip): "booked" | "sold out" | "changed" {
  "use cps";
  for (let problem: string | undefined; ;) {
    const card = call(paymentPage, { trip, problem });
    if (card === undefined) return "changed";
    const order = { id: crypto.randomUUID(), trip, card };
    barrier();
    const verdict = call(progressPage, { order });
    barrier();
    if (verdict === "booked") call(confirmationPage, { order });
    if (verdict === "booked" || verdict === "sold out") return verdict;
    problem = PROBLEMS[verdict];
  }
}

export const planner = component({
  name: "trip/planner",
  flow() {
    "use cps";
    for (let wish: Wish | undefined; ;) {
      wish = call(wishPage, { wish });
      let trip = chooseTrip(wish, undefined);
      while (trip !== undefined && checkOut(trip) === "sold out") trip = chooseTrip(wish, PROBLEMS["sold out"]);
    }
  },
});
