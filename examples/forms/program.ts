import { runAsync, wait } from "segno";
import { attempt } from "./attempt.js";

function settings(texts: Promise<string>[]): unknown[] {
  "use cps";
  return texts.map((text) => attempt<unknown>(JSON.parse(wait(text)), "the default"));
}

console.log(await runAsync(settings, [Promise.resolve('{ "theme": "dark" }'), Promise.resolve("{ broken")]));
