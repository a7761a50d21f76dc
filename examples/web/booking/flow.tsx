// The whole booking is this function. Kill the server at any page, start it again, and it goes on.
import { wait } from "segno";
import { barrier, call, component } from "segno/web";
import { charge, Declined, priceOf, type Room, roomsFor, type Stay } from "./hotel.js";
import { confirmation, datesPage, paymentPage, roomsPage } from "./pages.js";

function pay(stay: Stay, room: Room): string {
  "use cps";
  const key = crypto.randomUUID();
  let problem: string | undefined;
  for (;;) {
    try {
      const card = call(paymentPage, { stay, room, problem });
      return wait(charge(card, priceOf(stay, room), key));
    } catch (error) {
      if (!(error instanceof Declined)) throw error;
      problem = error.message;
    }
  }
}

export const booking = component({
  name: "demo/booking",
  flow() {
    "use cps";
    for (;;) {
      const stay = call(datesPage);
      const room = call(roomsPage, { stay, rooms: roomsFor(stay) });
      const reference = pay(stay, room);
      barrier();
      call(confirmation, { stay, room, reference });
    }
  },
});
