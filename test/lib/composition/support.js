"use cps";
import { memoryStore } from "segno/flow";
import { genServer } from "segno/otp";
import { component } from "segno/web";
import { harness } from "../flow/support.js";

export { eventually, gate, never } from "../flow/support.js";
export { mail, processTest, settle, thrownBy, useWorld } from "../otp/support.js";

export const setUp = harness(memoryStore);

export const STRATEGIES = ["depth", "breadth", "iterative", "best"];

let flows = 0;

/** A web flow with this body. */
export const webFlow = (flow) => component({ name: `composition/${++flows}`, flow });

/** The text of the page that a replay has got to. */
export const textOf = ({ html }) =>
  html
    .replace(/<[^>]*>/g, " ")
    .replace(/\s+/g, " ")
    .trim();

/** Moves that answer the called components, one after another. */
export const answers = (...values) => values.map((answer) => ({ answer }));

/** A server that replies with the square of a number. Its `"asked"` gives the numbers so far. */
export const squares = genServer({
  init: () => ({ state: [] }),
  handleCall: (n, _from, state) => (n === "asked" ? { reply: state, state } : { reply: n * n, state: [...state, n] }),
});

/** Sends a run one signal after another, and moves it to a new engine before each. */
export async function answerAcrossRestarts(world, id, name, values) {
  for (const value of values) {
    await world.rests(id);
    await world.restart();
    await world.engine.signal(id, name, value);
  }
  return world.engine.result(id);
}
