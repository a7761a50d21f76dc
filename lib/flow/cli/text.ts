import type { Wait } from "../ledger/types.js";

const MOST_WAITS = 3;

const escape = (character: string): string => `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`;

/** Ids, names and errors come from users, and must not steer the terminal. */
export const printable = (text: string): string => text.replace(/(?!\n)\p{Control}/gu, escape);

export const timeOf = (time: number): string => new Date(time).toISOString().replace(/\.\d+/, "");

export const plural = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

function waitOf({ kind, name, id, attempt, until }: Wait): string {
  const time = until !== undefined && `${kind === "step" ? "at" : "until"} ${timeOf(until)}`;
  return [kind, name && `"${name}"`, id, attempt && `attempt ${attempt}`, time].filter(Boolean).join(" ");
}

export function waitsOf(waits: readonly Wait[]): string {
  const others = waits.length - MOST_WAITS;
  return [...waits.slice(0, MOST_WAITS).map(waitOf), ...(others > 0 ? [`${others} more`] : [])].join(", ");
}

export function table(heads: string[], rows: string[][]): string {
  const cells = [heads, ...rows].map((row) => row.map((cell) => cell.replace(/\p{Control}/gu, escape)));
  const widths = heads.map((_, i) => cells.reduce((widest, row) => Math.max(widest, row[i]!.length), 0));
  const lineOf = (row: string[]): string =>
    row.map((cell, i) => (i + 1 < row.length ? cell.padEnd(widths[i]!) : cell)).join("  ");
  return cells.map((row) => lineOf(row).trimEnd()).join("\n");
}
