// Uses the planner's modules with no pages, and prints what it finds.
import { callAsync, kill, runProcess, setLogger, sleep, whereis } from "segno/otp";
import { CITIES, departuresOf, LINES, seatClaim, type Wish } from "../../../examples/trip-planner/catalogue.js";
import { INVENTORY } from "../../../examples/trip-planner/inventory.js";
import { itinerariesFor } from "../../../examples/trip-planner/search.js";

const base: Wish = {
  from: "Amsterdam",
  to: "Munich",
  day: "2099-05-01",
  hour: 6,
  travellers: 3,
  nights: 0,
  prefer: "time",
};

const searches = [];
for (const from of CITIES)
  for (const to of CITIES.filter((city) => city !== from))
    for (const prefer of ["price", "time"] as const)
      searches.push({ from, to, prefer, found: await itinerariesFor({ ...base, from, to, prefer }) });

const [flight] = (await itinerariesFor(base))[0]!;
const claim = seatClaim(base, flight!);
const hold = (booking: string) => callAsync(INVENTORY, { hold: claim, booking });
const release = (booking: string) => callAsync(INVENTORY, { release: claim, booking });
const left = () => callAsync(INVENTORY, { left: claim });

const held = [await hold("a"), await hold("a"), await hold("b"), await left()];
const before = whereis("inventory");
setLogger(() => {});
await runProcess(() => {
  "use cps";
  kill("inventory");
  while (whereis("inventory") === undefined) sleep(0);
});
const restarted = [whereis("inventory") !== before, await left(), await hold("b")];
const [next] = (await itinerariesFor(base))[0]!;
await Promise.all([release("a"), release("a"), release("b")]);

const inventory = { held, restarted, departures: [flight!.departs, next!.departs], released: await left() };
console.log(JSON.stringify({ legs: LINES.flatMap(departuresOf), searches, inventory }));
