import { expect, test } from "vitest";
import { openTab, press, sees } from "../browser/support.js";
import { describeInBrowser } from "../support/browser.js";
import { folderWith } from "../support/folder.js";
import { runFile } from "../support/run.js";
import { SILENT_BANK, startPlanner, visit } from "./trip-planner/support.js";

/** By brute force over all departures: the fare and the earliest arrival of each way that passes no city twice. */
function allWays(legs, from, to) {
  const ways = new Map();
  (function extend(path, city, ready) {
    if (city === to) {
      const key = path.map((leg) => `${leg.mode} ${leg.to}`).join();
      const time = Math.min(ready - 20, ways.get(key)?.time ?? Infinity);
      return ways.set(key, { price: path.reduce((sum, leg) => sum + leg.fare, 0), time });
    }
    if (path.length === 4) return;
    for (const leg of legs)
      if (leg.from === city && leg.departs >= ready && !path.some((earlier) => earlier.from === leg.to))
        extend([...path, leg], leg.to, leg.departs + leg.minutes + 20);
  })([], from, 6 * 60);
  return [...ways.values()];
}

test("the search gives the four best ways between any two cities, and the inventory outlasts its server", async () => {
  const result = await runFile("test/examples/trip-planner/headless.ts", [], { env: { TRIP_DATA: folderWith({}) } });
  expect(result).toMatchObject({ code: 0, stderr: "" });
  const { legs, searches, inventory } = JSON.parse(result.stdout);

  const measure = {
    price: (way) => way.reduce((sum, leg) => sum + leg.fare, 0),
    time: (way) => way.at(-1).departs + way.at(-1).minutes,
  };
  expect(searches).toHaveLength(9 * 8 * 2);
  for (const { from, to, prefer, found } of searches) {
    const best = allWays(legs, from, to).map((way) => way[prefer]);
    expect(found.length).toBeGreaterThan(0);
    expect(found.map(measure[prefer]), `${from} to ${to}`).toEqual(best.sort((a, b) => a - b).slice(0, 4));
  }

  // A flight has four seats, and each of these bookings wants three.
  expect(inventory).toEqual({
    held: [true, true, false, 1],
    restarted: [true, 1, false],
    departures: [8 * 60 + 10, 12 * 60 + 10],
    released: 4,
  });
});

// Two coach seats at €17, and the one suite for two nights at €240.
const PRICE = 514;
const HOLDS = ["2 × Coach Brussels Paris 405", "1 × Tower suite Paris", "1 × Tower suite Paris"];

async function toLodgings({ url }) {
  const user = await visit(url);
  await user.submit("Find routes", { From: "Brussels", To: "Paris", Nights: 2 });
  await user.submit("Choose route 1");
  return user;
}

async function toPayment(planner) {
  const user = await toLodgings(planner);
  await user.submit("Choose Tower suite");
  return user;
}

test("a booking that is killed in mid-payment ends once, and its room stays sold", async () => {
  const planner = await startPlanner(SILENT_BANK);
  const [user, rival] = [await toPayment(planner), await toPayment(planner)];
  await user.pay();
  await user.sees("Waiting for the bank");
  await expect.poll(planner.payments).toEqual([PRICE]);

  await planner.crash();
  await user.sees("You are going to Paris");
  expect(user.text()).toContain(`Total €${PRICE}`);
  expect([planner.payments(), planner.holds()]).toEqual([[PRICE], HOLDS]);

  // The rival's conversation is from before the crash. Its seats are held, and given back when the room is gone.
  await rival.pay();
  await rival.sees("has just sold out");
  expect([planner.payments(), planner.holds()]).toEqual([[PRICE], HOLDS]);
  await rival.submit("Choose route 1");
  expect(rival.text()).toContain("Guesthouse");
  expect(rival.text()).not.toContain("Tower suite");
  expect(await planner.stop("SIGTERM")).toEqual([0, null]);
});

test("a booking that is stopped after a restart is refunded and released", async () => {
  const planner = await startPlanner(SILENT_BANK);
  const user = await toPayment(planner);
  await user.pay();
  await planner.crash(SILENT_BANK);
  await user.sees("Waiting for the bank");
  await expect.poll(planner.payments).toEqual([PRICE]);
  await user.submit("Stop");
  await user.sees("You stopped the booking");
  expect([planner.payments(), planner.holds()]).toEqual([[PRICE, -PRICE], []]);
});

test("bad input is explained, and a declined card leaves nothing held", async () => {
  const planner = await startPlanner();
  const lost = await visit(planner.url);
  await lost.submit("Find routes", { To: "Amsterdam" });
  expect(lost.text()).toContain("two different cities");
  await lost.submit("Find routes", { To: "Vienna", Day: "2020-01-01" });
  expect(lost.text()).toContain("from tomorrow on");
  await lost.submit("Find routes", { Day: "2099-01-01", "Leave after": 18 });
  expect(lost.text()).toContain("No route with seats");

  const user = await toPayment(planner);
  await user.pay("123");
  expect(user.text()).toContain("16 digits.");
  await user.pay("4000 0000 0000 0002");
  await user.sees("The card was declined");
  expect([planner.payments(), planner.holds()]).toEqual([[], []]);
  await user.pay();
  await user.sees("You are going to Paris");
  expect([planner.payments(), planner.holds()]).toEqual([[PRICE], HOLDS]);
});

describeInBrowser("on a phone", (browser) => {
  test("Back works, no page is too wide, and an open page follows its booking through a restart", async () => {
    const planner = await startPlanner(SILENT_BANK);
    const page = await openTab(browser(), planner.url, { viewport: { width: 360, height: 740 } });
    async function shows(text) {
      await sees(page, text);
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    }
    await shows("Where are you going?");
    await press(page, "Find routes");
    await shows("Cheapest");
    await page.goBack();
    await page.getByLabel("Look for").selectOption("time");
    await press(page, "Find routes");
    await shows("First to arrive");
    await press(page, "Choose route 1");
    await shows("Your stay in Milan");
    await press(page, "Choose Guesthouse");
    await page.getByLabel("Card number").fill("4242 4242 4242 4242");
    // Two seats at €149 and €36, by air to Zürich and on by train, and three nights at €78.
    await press(page, "Pay €604");
    await shows("Waiting for the bank");
    await planner.crash();
    await shows("You are going to Milan");
    expect(planner.payments()).toEqual([604]);
  });
});
