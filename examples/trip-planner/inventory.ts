// One server decides who gets the last seat, because it takes one request at a time.
//
// A restarted server begins again at `init`, while a restarted booking does not repeat the steps that it has finished.
// So each hold is on disk before its reply, and `init` reads them back. A step that was cut off does repeat, so holding
// or releasing twice is the same as doing it once.
import { genServer, link, receive, type Request, runProcess, type ServerRef } from "segno/otp";
import { startAsync, startLink, supervisor } from "segno/otp";
import type { Claim } from "./catalogue.js";
import { openRecords } from "./records.js";

type Ask =
  | Request<{ left: Claim }, number>
  | Request<{ hold: Claim; booking: string }, boolean>
  | Request<{ release: Claim; booking: string }, undefined>;

interface Hold {
  readonly booking: string;
  readonly item: string;
  readonly count: number;
}

/** The holds on each item. */
type Stock = Map<string, readonly Hold[]>;

const records = openRecords<Hold>("inventory");

const holdsOn = (stock: Stock, item: string): readonly Hold[] => stock.get(item) ?? [];

const note = (stock: Stock, hold: Hold): Stock => stock.set(hold.item, [...holdsOn(stock, hold.item), hold]);

const leftOf = (stock: Stock, { item, capacity }: Claim): number =>
  holdsOn(stock, item).reduce((left, { count }) => left - count, capacity);

function hold(stock: Stock, claim: Claim, booking: string): boolean {
  const { item, count } = claim;
  if (holdsOn(stock, item).some((held) => held.booking === booking)) return true;
  if (leftOf(stock, claim) < count) return false;
  records.add(`${booking} ${item}`, { booking, item, count });
  note(stock, { booking, item, count });
  return true;
}

function release(stock: Stock, { item }: Claim, booking: string): undefined {
  records.remove(`${booking} ${item}`);
  const others = holdsOn(stock, item).filter((held) => held.booking !== booking);
  stock.set(item, others);
}

const server = genServer({
  init: () => ({ state: records.all().reduce<Stock>(note, new Map()) }),
  handleCall(ask: Ask, _from, state) {
    if ("left" in ask) return { reply: leftOf(state, ask.left), state };
    return {
      reply: "hold" in ask ? hold(state, ask.hold, ask.booking) : release(state, ask.release, ask.booking),
      state,
    };
  },
});

/** A name outlasts a restart, and a snapshot can hold it. Neither is true of a pid. */
export const INVENTORY: ServerRef<Ask> = "inventory";

function startServer() {
  "use cps";
  return startLink(server, undefined, { name: "inventory" });
}

const root = await startAsync(supervisor({ intensity: 5, children: [{ id: "inventory", start: startServer }] }));

// If the supervisor gives up, this rejects, and the program ends rather than go on with nothing to sell.
void runProcess(() => {
  "use cps";
  link(root);
  receive();
});
