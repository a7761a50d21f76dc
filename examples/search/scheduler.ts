// A meeting scheduler. Hard rules are `ensure`, wishes are `cost`, and the calendars arrive while the search waits.
import { wait } from "segno";
import { amb, cost, ensure, solutionsAsync } from "segno/amb";

const HOURS = [9, 10, 11, 13, 14];
const ROOMS = [
  { room: "booth", seats: 2 },
  { room: "hall", seats: 6 },
];
const MEETINGS = [
  { title: "planning", people: ["lead", "designer", "tester"], wish: 9 },
  { title: "design review", people: ["lead", "designer"], wish: 10, after: "planning" },
  { title: "bug triage", people: ["tester", "support"], wish: 9 },
  { title: "release", people: ["lead", "tester", "support"], wish: 11, after: "design review" },
];

/** Stands in for a calendar service. */
async function busyHours(person: string): Promise<number[]> {
  return { designer: [9], support: [10, 13] }[person] ?? [];
}

interface Booking {
  title: string;
  people: string[];
  hour: number;
  room: string;
}

function schedule() {
  "use cps";
  let bookings: Booking[] = [];
  let penalty = 0;
  for (const { title, people, wish, after } of MEETINGS) {
    const busy = people.flatMap((person) => wait(busyHours(person)));
    const hour = amb(HOURS.filter((free) => !busy.includes(free)));
    const { room, seats } = amb(ROOMS);
    ensure(seats >= people.length);
    for (const other of bookings) {
      if (other.title === after) ensure(other.hour < hour);
      if (other.hour === hour) ensure(other.room !== room && !other.people.some((person) => people.includes(person)));
    }
    // Two points for each hour away from the wish, and one for each empty seat.
    const points = 2 * Math.abs(hour - wish) + seats - people.length;
    cost(points);
    penalty += points;
    bookings = [...bookings, { title, people, hour, room }];
  }
  return { bookings, penalty };
}

for await (const { bookings, penalty } of solutionsAsync(schedule, { strategy: "best", limit: 2 })) {
  console.log(`Penalty ${penalty}:`);
  for (const { hour, title, room } of bookings.toSorted((a, b) => a.hour - b.hour)) {
    console.log(`  ${String(hour).padStart(2)}:00 ${title} (${room})`);
  }
}
