import { badArgument, failure } from "../errors.js";
import { type Address, Pid, processOf } from "../pid.js";
import type { Process } from "./process.js";

const names = new Map<string, Process>();

export function expectAddress(operator: string, value: unknown): void {
  if (!(value instanceof Pid) && typeof value !== "string") throw badArgument(operator, "a pid or a name", value);
}

export function expectName(operator: string, value: unknown): void {
  if (typeof value !== "string") throw badArgument(operator, "a string as the name", value);
}

/** The process at `address`, unless it has finished exiting. */
export function find(operator: string, address: Address): Process | undefined {
  if (address instanceof Pid) return processOf(address);
  expectAddress(operator, address);
  return names.get(address);
}

export function expectFreeName(operator: string, name: string): void {
  const holder = names.get(name);
  if (holder !== undefined) throw failure("already_registered", operator, [name], { pid: holder.pid });
}

export function giveName(process: Process, name: string): void {
  names.set(name, process);
  process.ownTies().name = name;
}

/** The process goes on knowing the name, for its report. */
export function freeName(process: Process): void {
  const { name } = process;
  if (name !== undefined && names.get(name) === process) names.delete(name);
}

export const registeredNames = (): string[] => [...names.keys()];
