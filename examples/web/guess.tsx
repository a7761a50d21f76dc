import { component, confirm, inform, prompt } from "segno/web";

/** The number of guesses that it took, or undefined if the player gave up. */
function play(secret: number): number | undefined {
  "use cps";
  let hint = "I am thinking of a number from 1 to 100. Your guess?";
  for (let attempts = 1; ;) {
    const text = prompt(hint);
    if (text === undefined) return undefined;
    const number = /^\s*\d+\s*$/.test(text) ? Number(text) : NaN;
    if (number === secret) return attempts;
    if (number >= 1 && number <= 100)
      hint = `${number} is too ${number < secret ? "low" : "high"}. Attempt ${++attempts}:`;
    else hint = "That is not a number from 1 to 100. Your guess?";
  }
}

export const guess = component({
  name: "demo/guess",
  flow() {
    "use cps";
    do {
      const secret = 1 + Math.floor(Math.random() * 100);
      const attempts = play(secret);
      if (attempts === undefined) inform(`It was ${secret}.`);
      else inform(`Yes, ${secret}! That took ${attempts} ${attempts === 1 ? "guess" : "guesses"}.`);
    } while (confirm("Play again?"));
  },
});
