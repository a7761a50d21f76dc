import { match, pattern } from "segno/match";
import { match as tsMatch, P } from "ts-pattern";

const EVENTS = [
  { type: "click", at: { x: 3, y: 4 } },
  { type: "key", code: 13, held: false },
  { type: "key", code: 65, held: true },
  ["move", 5, 6],
  { type: "scroll", by: 7 },
  null,
];

// Both libraries get patterns and handlers that are made once.
const clause = (shape, handler) => [shape, handler];
const isPositive = (n) => n > 0;

export function withTsPattern(count) {
  const [click, key, move, scroll] = [
    clause({ type: "click", at: { x: P.select("x"), y: P.select("y") } }, ({ x, y }) => x + y),
    clause({ type: "key", held: true, code: P.select("code") }, ({ code }) => code),
    clause(["move", P.select("x"), P.select("y")], ({ x, y }) => x * y),
    clause({ type: P.union("scroll", "wheel"), by: P.select("by", P.when(isPositive)) }, ({ by }) => by),
  ];
  const zero = () => 0;
  return () => {
    let sum = 0;
    for (let i = 0; i < count; i++) {
      sum += tsMatch(EVENTS[i % EVENTS.length])
        .with(click[0], click[1])
        .with(key[0], key[1])
        .with(move[0], move[1])
        .with(scroll[0], scroll[1])
        .otherwise(zero);
    }
    return sum;
  };
}

const CLAUSES = [
  clause(pattern("{ type: click, at: { x: ?x, y: ?y } }"), ({ x, y }) => x + y),
  clause(pattern("{ type: key, held: true, code: ?code }"), ({ code }) => code),
  clause(pattern("[move ?x ?y]"), ({ x, y }) => x * y),
  clause(pattern`{ type: or(scroll wheel), by: pred(${isPositive} ?by) }`, ({ by }) => by),
  clause(pattern("_"), () => 0),
];

export const fromNormalCode = (count) => () => {
  let sum = 0;
  for (let i = 0; i < count; i++) sum += match(EVENTS[i % EVENTS.length], ...CLAUSES);
  return sum;
};

export const fromCompiledCode = (count) => () => {
  "use cps";
  let sum = 0;
  for (let i = 0; i < count; i++) sum += match(EVENTS[i % EVENTS.length], ...CLAUSES);
  return sum;
};

/** Parses, checks, prepares and matches, in a process that has matched nothing yet. */
export function manyOrs(count) {
  const text = `[${Array.from({ length: count }, (_, i) => `or([left ?v${i}] [right ?v${i}])`).join(" ")}]`;
  const value = Array.from({ length: count }, (_, i) => ["right", i]);
  return () => Object.keys(match(value, pattern(text))).length;
}
