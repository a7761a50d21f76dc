// Waiting inside a plain helper and an array callback, with a binding that follows each task.
import { dynamic, runAsync, wait } from "segno";

const request = dynamic("none");

function lookUp(id: number): string {
  "use cps";
  const name = wait(new Promise<string>((resolve) => setTimeout(resolve, 1, `item ${id}`)));
  return `${name} for request ${request.get()}`;
}

function serve(name: string, ids: number[]): string[] {
  "use cps";
  return request.run(name, () => ids.map(lookUp));
}

console.log(await Promise.all([runAsync(serve, "A", [1, 2]), runAsync(serve, "B", [3])]));
