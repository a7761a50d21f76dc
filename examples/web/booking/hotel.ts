// The hotel's own business, which knows nothing of pages.
import { setTimeout as delay } from "node:timers/promises";
import { daysBetween } from "../days.js";

export interface Stay {
  readonly arrival: string;
  readonly departure: string;
  readonly guests: number;
}

export interface Room {
  readonly id: string;
  readonly name: string;
  readonly about: string;
  readonly sleeps: number;
  /** Euros a night. */
  readonly rate: number;
}

const ROOMS: readonly Room[] = [
  { id: "garden", name: "Garden room", about: "A double bed, and a door to the orchard.", sleeps: 2, rate: 95 },
  { id: "harbour", name: "Harbour view", about: "A balcony above the boats.", sleeps: 3, rate: 140 },
  { id: "tower", name: "Tower suite", about: "Two rooms, with windows all round.", sleeps: 4, rate: 225 },
];

export const roomsFor = ({ guests }: Stay): Room[] => ROOMS.filter(({ sleeps }) => sleeps >= guests);

export const nightsOf = ({ arrival, departure }: Stay): number => daysBetween(arrival, departure);

export const priceOf = (stay: Stay, room: Room): number => nightsOf(stay) * room.rate;

export class Declined extends Error {}

/** A pretend payment service, which gives a booking's reference. A real one would charge each `key` only once. */
export async function charge(card: string, euros: number, key: string): Promise<string> {
  await delay(200);
  if (card.endsWith("0002")) throw new Declined(`The card was declined, and the €${euros} was not charged.`);
  return key.slice(0, 6).toUpperCase();
}
