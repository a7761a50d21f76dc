// What is for sale. The cities are real; the timetable and the prices are made up. Times are minutes after midnight.
import { addDays } from "../web/days.js";

export interface Line {
  readonly mode: "Train" | "Coach" | "Flight";
  readonly from: string;
  readonly to: string;
  readonly minutes: number;
  /** Euros a seat. */
  readonly fare: number;
}

/** One departure of a line. */
export interface Leg extends Line {
  readonly departs: number;
}

export interface Lodging {
  readonly name: string;
  readonly about: string;
  /** Euros a night, for a room that sleeps two. */
  readonly rate: number;
  readonly rooms: number;
}

export interface Wish {
  readonly from: string;
  readonly to: string;
  readonly day: string;
  /** The earliest hour to leave. */
  readonly hour: number;
  readonly travellers: number;
  readonly nights: number;
  readonly prefer: "price" | "time";
}

export interface Trip {
  readonly wish: Wish;
  readonly legs: readonly Leg[];
  readonly lodging: Lodging | undefined;
}

/** So many of something that there are only `capacity` of: seats on one departure, or rooms on one night. */
export interface Claim {
  readonly kind: "seats" | "rooms";
  readonly item: string;
  readonly count: number;
  readonly capacity: number;
}

const SERVICE = {
  Train: { first: 6 * 60 + 20, every: 60, seats: 12 },
  Coach: { first: 6 * 60 + 45, every: 120, seats: 8 },
  Flight: { first: 8 * 60 + 10, every: 240, seats: 4 },
};

const ROUTES: readonly [mode: Line["mode"], one: string, other: string, minutes: number, fare: number][] = [
  ["Train", "Amsterdam", "Brussels", 115, 39],
  ["Train", "Amsterdam", "Cologne", 160, 42],
  ["Train", "Brussels", "Paris", 85, 55],
  ["Train", "Brussels", "Cologne", 110, 35],
  ["Train", "Cologne", "Frankfurt", 65, 31],
  ["Train", "Paris", "Frankfurt", 230, 69],
  ["Train", "Paris", "Zürich", 245, 79],
  ["Train", "Frankfurt", "Zürich", 235, 49],
  ["Train", "Frankfurt", "Munich", 195, 45],
  ["Train", "Zürich", "Munich", 210, 38],
  ["Train", "Zürich", "Milan", 200, 36],
  ["Train", "Munich", "Vienna", 245, 44],
  ["Coach", "Amsterdam", "Brussels", 170, 14],
  ["Coach", "Amsterdam", "Frankfurt", 390, 29],
  ["Coach", "Brussels", "Paris", 240, 17],
  ["Coach", "Frankfurt", "Munich", 320, 21],
  ["Coach", "Zürich", "Milan", 235, 16],
  ["Coach", "Munich", "Vienna", 310, 23],
  ["Flight", "Amsterdam", "Munich", 85, 139],
  ["Flight", "Amsterdam", "Zürich", 85, 149],
  ["Flight", "Paris", "Milan", 90, 119],
  ["Flight", "Frankfurt", "Vienna", 85, 129],
  ["Flight", "Milan", "Vienna", 90, 99],
];

/** Every route, in both directions. */
export const LINES: readonly Line[] = ROUTES.flatMap(([mode, one, other, minutes, fare]) => [
  { mode, from: one, to: other, minutes, fare },
  { mode, from: other, to: one, minutes, fare },
]);

export const CITIES = [...new Set(LINES.map(({ from }) => from))].sort();

/** Each city has one of each. */
export const LODGINGS: readonly Lodging[] = [
  { name: "Guesthouse", about: "A quiet street, and breakfast in the garden.", rate: 78, rooms: 3 },
  { name: "Waterside hotel", about: "A balcony, and the old town on foot.", rate: 132, rooms: 4 },
  { name: "Tower suite", about: "The only one, with windows all round.", rate: 240, rooms: 1 },
];

export const arrivalOf = ({ departs, minutes }: Leg): number => departs + minutes;

/** The departures of a line that arrive before midnight, earliest first. */
export function departuresOf(line: Line): Leg[] {
  const { first, every } = SERVICE[line.mode];
  const legs: Leg[] = [];
  for (let departs = first; departs + line.minutes < 24 * 60; departs += every) legs.push({ ...line, departs });
  return legs;
}

export const roomsFor = ({ travellers }: Wish): number => Math.ceil(travellers / 2);

export function seatClaim({ day, travellers }: Wish, { mode, from, to, departs }: Leg): Claim {
  const item = `${day} ${mode} ${from} ${to} ${departs}`;
  return { kind: "seats", item, count: travellers, capacity: SERVICE[mode].seats };
}

export function roomClaims(wish: Wish, { name, rooms }: Lodging): Claim[] {
  return Array.from({ length: wish.nights }, (_, night) => ({
    kind: "rooms",
    item: `${addDays(wish.day, night)} ${name} ${wish.to}`,
    count: roomsFor(wish),
    capacity: rooms,
  }));
}

export const claimsOf = ({ wish, legs, lodging }: Trip): Claim[] => [
  ...legs.map((leg) => seatClaim(wish, leg)),
  ...(lodging ? roomClaims(wish, lodging) : []),
];

export const fareOf = (wish: Wish, legs: readonly Leg[]): number =>
  wish.travellers * legs.reduce((sum, { fare }) => sum + fare, 0);

export const rentOf = (wish: Wish, { rate }: Lodging): number => wish.nights * roomsFor(wish) * rate;

export const priceOf = ({ wish, legs, lodging }: Trip): number =>
  fareOf(wish, legs) + (lodging ? rentOf(wish, lodging) : 0);
