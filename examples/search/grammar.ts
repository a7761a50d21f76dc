"use cps";
// Every parse of an ambiguous sentence. The rules for NP and VP start with themselves, which would send plain
// recursive descent round for ever. With `table`, each phrase is parsed once at each place, and the recursion ends.
import { accept, amb, findAll } from "segno/amb";
import { table } from "segno/logic";

const WORDS = "she saw the owl in the park with the telescope".split(" ");

/** A symbol that has no rule is a word. */
const RULES: Record<string, string[]> = {
  S: ["NP VP"],
  NP: ["NP PP", "the N", "she"],
  VP: ["VP PP", "saw NP"],
  PP: ["in NP", "with NP"],
  N: ["owl", "park", "telescope"],
};

const parse = table((symbol: string, start: number): { tree: string; end: number } => {
  const rules = RULES[symbol];
  if (rules === undefined) return accept(WORDS[start] === symbol, { tree: symbol, end: start + 1 });
  let end = start;
  const parts = amb(rules)
    .split(" ")
    .map((part) => {
      const parsed = parse(part, end);
      end = parsed.end;
      return parsed.tree;
    });
  return { tree: parts.length === 1 ? parts.join("") : `[${parts.join(" ")}]`, end };
});

const trees = findAll(() => {
  const { tree, end } = parse("S", 0);
  return accept(end === WORDS.length, tree);
});

console.log(`${trees.length} parses:`);
for (const tree of trees.sort()) console.log(tree);
