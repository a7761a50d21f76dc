"use cps";
// The options are a best-first search. It runs in a process, and asks the inventory as it goes.
import { accept, amb, cost, ensure, fail, findAll } from "segno/amb";
import { call, runProcess } from "segno/otp";
import { arrivalOf, departuresOf, type Leg, LINES, type Lodging, LODGINGS } from "./catalogue.js";
import { type Claim, roomClaims, seatClaim, type Wish } from "./catalogue.js";
import { INVENTORY } from "./inventory.js";

const MOST_LEGS = 4;
const MOST_OPTIONS = 4;
const MINUTES_TO_CHANGE = 20;

const isAvailable = (claim: Claim): boolean => call(INVENTORY, { left: claim }) >= claim.count;

/** Chooses a way from one city to the other. On each line it takes the next departure that has seats. */
function itinerary(wish: Wish): readonly Leg[] {
  let legs: readonly Leg[] = [];
  let city = wish.from;
  let time = wish.hour * 60;
  while (city !== wish.to) {
    ensure(legs.length < MOST_LEGS);
    const line = amb(LINES.filter(({ from, to }) => from === city && !legs.some((leg) => leg.from === to)));
    const ready = legs.length === 0 ? time : time + MINUTES_TO_CHANGE;
    const leg =
      departuresOf(line).find((next) => next.departs >= ready && isAvailable(seatClaim(wish, next))) ?? fail();
    cost(wish.prefer === "price" ? leg.fare : arrivalOf(leg) - time);
    [legs, city, time] = [[...legs, leg], leg.to, arrivalOf(leg)];
  }
  return legs;
}

function lodging(wish: Wish): Lodging {
  const place = amb(LODGINGS);
  return accept(roomClaims(wish, place).every(isAvailable), place);
}

/** The cheapest ways to go, or those that arrive soonest, best first. */
export const itinerariesFor = (wish: Wish): Promise<(readonly Leg[])[]> =>
  runProcess(() => findAll(() => itinerary(wish), { strategy: "best", limit: MOST_OPTIONS }));

/** The places that have rooms on every night. */
export const lodgingsFor = (wish: Wish): Promise<Lodging[]> => runProcess(() => findAll(() => lodging(wish)));
