import type { Command } from "./commands.js";

/** Opening the store has done the work by the time that this runs. */
export const migrate: Command = {
  usage: "[--schema NAME]",
  summary: "Install or upgrade the tables of flows and of web conversations.",
  operands: [0, 0],
  flags: [],
  installs: true,
  run: async () => ({ data: { migrated: ["flow", "web"] }, text: "The flow and web tables are up to date." }),
};
