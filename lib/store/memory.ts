import type { MemoryDatabase } from "./database.js";
import { Store } from "./store.js";

/** A store for tests and trials. It outlives the engines and apps that use it, but not the process. */
export function memoryStore(): Store {
  const states = new Map<string, unknown>();
  const database: MemoryDatabase = {
    kind: "memory",
    state<T>(component: string, create: () => T): T {
      if (!states.has(component)) states.set(component, create());
      return states.get(component) as T;
    },
    close: async () => {},
  };
  return new Store("memory", async () => database);
}
