/// <reference lib="dom" />
// A guessing game as one loop. Each question keeps its continuation, so Back only has to show an earlier one.
// Run it with `npx vite examples/browser`.
import { reset, shift } from "segno";

interface Question {
  text: string;
  answer?: (isYes: boolean) => Question;
}

function ask(text: string): boolean {
  "use cps";
  return shift<boolean, Question>((answer) => ({ text, answer }));
}

function guess(): Question {
  "use cps";
  let [low, high] = [1, 8];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ask(`Is your number above ${middle}?`)) low = middle + 1;
    else high = middle;
  }
  return { text: `It is ${low}.` };
}

const asked = [reset(guess)];

function show(next?: Question): void {
  if (next !== undefined) asked.push(next);
  document.querySelector("#text")?.replaceChildren(asked.at(-1)?.text ?? "");
}

document.querySelector("#yes")?.addEventListener("click", () => show(asked.at(-1)?.answer?.(true)));
document.querySelector("#no")?.addEventListener("click", () => show(asked.at(-1)?.answer?.(false)));
document.querySelector("#back")?.addEventListener("click", () => {
  if (asked.length > 1) asked.pop();
  show();
});
show();
