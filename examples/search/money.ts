// SEND + MORE = MONEY, solved as on paper: column by column from the right, with a carry.
import { between, ensure, solutions } from "segno/amb";

function solve(addends: string[], total: string): string {
  "use cps";
  const words = [...addends, total];
  let digits: Record<string, number> = {};

  /** The digit in `column` of `word`. A letter gets one when it is first met. */
  function digitAt(word: string, column: number): number {
    const letter = word.at(-column);
    if (letter === undefined) return 0;
    const known = digits[letter];
    if (known !== undefined) return known;
    const digit = between(words.some((other) => other.startsWith(letter)) ? 1 : 0, 9);
    ensure(!Object.values(digits).includes(digit));
    digits = { ...digits, [letter]: digit };
    return digit;
  }

  let carry = 0;
  for (let column = 1; column <= total.length; column++) {
    const sum = addends.reduce((partial, word) => partial + digitAt(word, column), carry);
    ensure(digitAt(total, column) === sum % 10);
    carry = Math.floor(sum / 10);
  }
  ensure(carry === 0);
  return `${addends.join(" + ")} = ${total}`.replace(/[A-Z]/g, (letter) => String(digits[letter]));
}

const sums = solutions(() => {
  "use cps";
  return solve(["SEND", "MORE"], "MONEY");
});

console.log("SEND + MORE = MONEY");
for (const sum of sums) console.log(sum);
