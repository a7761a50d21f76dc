// A pretend bank. Like a real one, it keeps books of its own, takes each key once, and answers some time after it acts.
import { setTimeout as delay } from "node:timers/promises";
import { openRecords } from "./records.js";

const { BANK_DELAY = "1500" } = process.env;

const entries = openRecords<{ key: string; euros: number }>("bank");

/** Gives whether the card paid. `card` is its last four digits. */
export async function charge(key: string, card: string, euros: number, signal: AbortSignal): Promise<boolean> {
  const isGood = card !== "0002";
  if (isGood) entries.add(`charge ${key}`, { key, euros });
  await delay(Number(BANK_DELAY), undefined, { signal });
  return isGood;
}

/** Pays back what was charged under `key`, if anything was. */
export function refund(key: string): void {
  const charged = entries.all().find((entry) => entry.key === key && entry.euros > 0);
  if (charged) entries.add(`refund ${key}`, { key, euros: -charged.euros });
}
