// Random programs, and the plainest evaluator for them.
import fc from "fast-check";
import { not, rule } from "segno/datalog";
import { isLVar, lvars } from "segno/logic";

const { x, y, z } = lvars();
const value = fc.constantFrom(0, 1, 2, 3);
const term = fc.oneof({ arbitrary: fc.constantFrom(x, y, z), weight: 4 }, value);
const triple = (...attributes) => fc.tuple(term, fc.constantFrom(...attributes), term);
export const variablesOf = (triples) => [...new Set(triples.flat().filter(isLVar))];

/** A rule for one of `heads`, which may negate one of `below`. */
const ruleFor = (heads, below) =>
  fc
    .record({
      head: triple(...heads),
      body: fc.array(triple(...heads, ...below), { minLength: 1, maxLength: 3 }),
      absent: fc.array(triple(...below), { maxLength: 1 }),
    })
    .filter(({ head, body }) => variablesOf([head]).every((each) => variablesOf(body).includes(each)));

export const programs = fc.record({
  facts: fc.array(fc.tuple(value, fc.constantFrom("e", "e", "f", "p"), value), { minLength: 4, maxLength: 14 }),
  strata: fc.tuple(
    fc.array(ruleFor(["p", "q"], ["e", "f"]), { maxLength: 4 }),
    fc.array(ruleFor(["r"], ["e", "p", "q"]), { maxLength: 2 }),
  ),
  where: fc.array(triple("e", "p", "q", "r", z), { minLength: 1, maxLength: 2 }),
});

export const rulesOf = (strata) =>
  strata.flat().map(({ head, body, absent }) => rule(head, ...absent.map((each) => not(each)), ...body));

export function solve(facts, triples, bindings = new Map()) {
  if (triples.length === 0) return [bindings];
  return facts.flatMap((fact) => {
    const next = new Map(bindings);
    const fits = triples[0].every((each, i) => {
      if (isLVar(each) && !next.has(each)) next.set(each, fact[i]);
      return (next.get(each) ?? each) === fact[i];
    });
    return fits ? solve(facts, triples.slice(1), next) : [];
  });
}

export function saturate(facts, strata) {
  const known = new Map(facts.map((fact) => [fact.join(), fact]));
  for (const rules of strata) {
    for (let size = 0; size < known.size;) {
      size = known.size;
      const all = [...known.values()];
      for (const { head, body, absent } of rules) {
        for (const bindings of solve(all, body)) {
          const fact = head.map((each) => bindings.get(each) ?? each);
          if (absent.every((each) => solve(all, [each], bindings).length === 0)) known.set(fact.join(), fact);
        }
      }
    }
  }
  return [...known.values()];
}
