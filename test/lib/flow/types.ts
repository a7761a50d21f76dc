// Compiled as a user's package would be, and never run.
import { flow, type FlowMigration, memoryStore, openEngine } from "segno/flow";
import type { Migration } from "segno/snapshot";

const body = (input: { euros: number }): number => input.euros;

export const typed = flow("typed", body, {
  migration: {
    variable: ({ name, run }) => (name === "cents" ? { value: run.input!.euros * 100 } : undefined),
    // @ts-expect-error The input is the body's.
    binding: ({ run }) => ({ value: run.input!.dollars }),
    step: ({ name, run }) => (name === "charge" ? { value: run.id } : "again"),
  },
});

const plain: Migration = { class: ({ name }) => name };
export const released = flow("released", body, { migration: plain });

// @ts-expect-error A step is taken again, or given a value.
export const wrong: FlowMigration = { step: () => "skip" };

export const engine = openEngine({ flows: [typed, released], store: memoryStore(), deployment: "a", migration: plain });
