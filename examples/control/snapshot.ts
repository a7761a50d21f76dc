// A function stops in the middle of a loop, becomes bytes, and goes on from a copy.
import { reset, shift } from "segno";
import { describe, deserialize, serialize } from "segno/snapshot";

type State = Uint8Array | string;

function survey(questions: string[]): State {
  "use cps";
  let answers = "";
  for (const question of questions) answers += `${question} ${shift<string, State>((k) => serialize(k))}. `;
  return answers.trim();
}

let state = reset(() => {
  "use cps";
  return survey(["Tea?", "Milk?"]);
});
for (const answer of ["Yes", "No"]) {
  if (typeof state === "string") break;
  console.log(describe(state));
  state = deserialize<(answer: string) => State>(state)(answer);
}
console.log(state);
