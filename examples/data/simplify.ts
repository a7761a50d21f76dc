// Differentiates a formula and tidies the result, with nothing but rewrite rules.
import { match, normalize, pattern, type Rewrite } from "segno/match";

const becomes = (from: string, to: string): Rewrite => [pattern(from), pattern(to)];

const arithmetic = (operator: string, apply: (a: number, b: number) => number): Rewrite => [
  pattern`[${operator} . !before ... pred(isNumber ?a) . !between ... pred(isNumber ?b) . !after ...]`,
  pattern`[${operator} app(${apply} ?a ?b) . !before ... !between ... !after ...]`,
];

const tidying = [
  // Sums and products take any number of terms, so these rules search for the terms that they can combine.
  becomes("[and(?op or(+ *)) . !a ... [?op . !b ...] . !c ...]", "[?op . !a ... !b ... !c ...]"),
  becomes("[or(+ *) ?only]", "?only"),
  becomes("[+ . !a ... 0 . !b ...]", "[+ . !a ... !b ...]"),
  becomes("[* . !a ... 1 . !b ...]", "[* . !a ... !b ...]"),
  becomes("[* . _ ... 0 . _ ...]", "0"),
  becomes("[^ ?base 1]", "?base"),
  becomes("[+ . !a ... ?same . !b ... ?same . !c ...]", "[+ . !a ... [* 2 ?same] . !b ... !c ...]"),
  arithmetic("+", (a, b) => a + b),
  arithmetic("*", (a, b) => a * b),
];

const derivatives: Rewrite[] = [
  becomes("[d x]", "1"),
  becomes("[d not($(x))]", "0"),
  becomes("[d [+ . !terms ...]]", "[+ . [d !terms] ...]"),
  becomes("[d [* ?f & ?rest]]", "[+ [* [d ?f] & ?rest] [* ?f [d [* & ?rest]]]]"),
  becomes("[d [sin ?f]]", "[* [d ?f] [cos ?f]]"),
  [pattern("[d [^ ?f pred(isNumber ?n)]]"), pattern`[* ?n [^ ?f app(${(n: number) => n - 1} ?n)] [d ?f]]`],
];

function show(formula: unknown): string {
  return match(
    formula,
    [pattern("[+ . !terms ...]"), ({ terms }) => terms.map(show).join(" + ")],
    [pattern("[* . !factors ...]"), ({ factors }) => factors.map(grouped).join(" ")],
    [pattern("[^ ?base ?power]"), ({ base, power }) => `${grouped(base)}^${power}`],
    [pattern("[?name ?argument]"), ({ name, argument }) => `${name}(${show(argument)})`],
    [pattern("?atom"), ({ atom }) => String(atom)],
  );
}

function grouped(formula: unknown): string {
  return match(formula, [pattern("[+ & _]"), () => `(${show(formula)})`], [pattern("_"), () => show(formula)]);
}

for (const formula of [
  ["+", ["*", 3, ["^", "x", 2]], ["*", "a", "x"], 7],
  ["*", "x", "x"],
  ["sin", ["^", ["+", "x", 1], 3]],
]) {
  console.log(`d/dx ${show(formula)} = ${show(normalize(["d", formula], [...tidying, ...derivatives]))}`);
}
