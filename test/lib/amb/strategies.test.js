import fc from "fast-check";
import { accept, amb, between, cost, ensure, fail, findAll, findFirst, not, once } from "segno/amb";
import { describe, expect, test } from "vitest";
import { counting, sorted, STRATEGIES } from "./support.js";

function word() {
  "use cps";
  const letter = amb(["a", "b", ""]);
  return letter === "" ? "" : letter + word();
}

describe.each(["breadth", "iterative"])("%s is fair", (strategy) => {
  test("to a left branch that never ends", () => {
    expect(findAll(word, { strategy, limit: 7 })).toEqual(["", "a", "b", "aa", "ab", "ba", "bb"]);
  });

  test("to several endless choices", () => {
    "use cps";
    const triple = () => {
      const [a, b, c] = [between(1, Infinity), amb(counting([])), between(1, Infinity)];
      return accept(a < b && a * a + b * b === c * c, [a, b, c]);
    };
    expect(findAll(triple, { strategy, limit: 2 })).toEqual([
      [3, 4, 5],
      [6, 8, 10],
    ]);
  });
});

test("iterative deepening runs what comes before the first choice once", () => {
  "use cps";
  let starts = 0;
  findAll(() => (starts++, word()), { strategy: "iterative", limit: 7 });
  expect(starts).toBe(1);
});

describe("best", () => {
  test("gives the cheapest answers first in an endless tree", () => {
    "use cps";
    const pay = (left) => {
      if (left === 0) return [];
      const coin = amb([1, 3, 4, 0]);
      ensure(coin <= left);
      cost(1, Math.ceil((left - coin) / 4));
      return [coin, ...pay(left - coin)];
    };
    expect(findFirst(() => pay(6), { strategy: "best" })).toEqual([3, 3]);
  });

  test("never goes on with a branch that its estimate rules out", () => {
    "use cps";
    const visited = [];
    findFirst(
      () => {
        const [name, estimate] = amb([
          ["far", 9],
          ["near", 1],
        ]);
        cost(1, estimate);
        visited.push(name);
        cost(estimate);
      },
      { strategy: "best" },
    );
    expect(visited).toEqual(["near"]);
  });
});

// A program is a list of instructions. `run` does it with choices, and `oracle` by listing every path.
const { program } = fc.letrec((tie) => ({
  program: fc.array(tie("instruction"), { maxLength: 3 }),
  instruction: fc.oneof(
    { maxDepth: 4, depthIdentifier: "program" },
    fc.record({ add: fc.integer({ min: 1, max: 9 }) }),
    fc.record({ pay: fc.nat(5) }),
    fc.record({ unless: fc.integer({ min: 2, max: 4 }) }),
    {
      weight: 4,
      arbitrary: fc.record({ choose: fc.array(tie("program"), { minLength: 1, maxLength: 3 }), lazily: fc.boolean() }),
    },
    fc.record({ guard: tie("program") }),
    fc.record({ once: tie("program") }),
    fc.record({ not: tie("program") }),
  ),
}));

function oracle(instructions, start) {
  return instructions.reduce((states, instruction) => states.flatMap((state) => outcomes(instruction, state)), [start]);
}

function outcomes(instruction, state) {
  const { total, paid, depth } = state;
  if ("add" in instruction) return [{ ...state, total: (total * 3 + instruction.add) % 1009 }];
  if ("pay" in instruction) return [{ ...state, paid: paid + instruction.pay }];
  if ("unless" in instruction) return total % instruction.unless === 0 ? [] : [state];
  if ("guard" in instruction) return oracle(instruction.guard, state).map((end) => ({ ...end, total: end.total + 1 }));
  if ("once" in instruction)
    return oracle(instruction.once, state)
      .slice(0, 1)
      .map((end) => ({ ...end, depth }));
  if ("not" in instruction) return oracle(instruction.not, state).length === 0 ? [state] : [];
  return instruction.choose.flatMap((branch, i) =>
    oracle(branch, { ...state, depth: depth + 1 + (instruction.lazily ? i : 0) }),
  );
}

function run(instructions, open) {
  "use cps";
  let total = 1;
  let paid = 0;
  let depth = 0;
  const perform = (list) => {
    for (const instruction of list) {
      if ("add" in instruction) total = (total * 3 + instruction.add) % 1009;
      else if ("pay" in instruction) pay(instruction.pay);
      else if ("unless" in instruction) ensure(total % instruction.unless !== 0);
      else if ("guard" in instruction) guard(instruction.guard);
      else if ("not" in instruction) not(() => perform(instruction.not));
      else if ("once" in instruction) {
        const before = depth;
        once(() => perform(instruction.once));
        depth = before;
      } else {
        const { choose, lazily } = instruction;
        const i = lazily ? amb(tracked(choose.length, open)) : between(0, choose.length - 1);
        depth += 1 + (lazily ? i : 0);
        perform(choose[i]);
      }
    }
  };
  const pay = (price) => {
    cost(price);
    paid += price;
  };
  const guard = (list) => {
    const token = {};
    open.add(token);
    try {
      perform(list);
    } finally {
      open.delete(token);
      total++;
    }
  };
  perform(instructions);
  return { total, paid, depth };
}

function* tracked(length, open) {
  const token = {};
  open.add(token);
  try {
    for (let i = 0; i < length; i++) yield i;
  } finally {
    open.delete(token);
  }
}

test.each(STRATEGIES)("%s agrees with brute force, and leaves no try or iterator open", (strategy) => {
  const property = fc.property(program, fc.constantFrom(1, 2, 5, Infinity), (instructions, limit) => {
    const expected = oracle(instructions, { total: 1, paid: 0, depth: 0 });
    fc.pre(expected.length < 500);
    const open = new Set();
    const body = () => {
      "use cps";
      return run(instructions, open);
    };
    const answers = findAll(body, { strategy, limit });
    expect(open.size).toBe(0);
    if (strategy === "depth") return void expect(answers).toEqual(expected.slice(0, limit));
    const rank = (answer) => (strategy === "best" ? answer.paid : answer.depth);
    expect(answers.map(rank)).toEqual(
      expected
        .map(rank)
        .sort((a, b) => a - b)
        .slice(0, limit),
    );
    if (limit === Infinity) expect(sorted(answers)).toEqual(sorted(expected));
  });
  fc.assert(property, { seed: 4, numRuns: 600 });
});

describe.each(["depth", "breadth", "best"])("finally under %s", (strategy) => {
  test("runs once when every alternative inside it fails, and no catch sees that", () => {
    "use cps";
    const log = [];
    findAll(
      () => {
        try {
          const n = between(1, 3);
          cost(n);
          log.push(n);
          fail();
        } catch {
          log.push("caught");
        } finally {
          log.push("finally");
        }
      },
      { strategy },
    );
    expect(log).toEqual([1, 2, 3, "finally"]);
  });

  test("runs for each branch that leaves it, and sees that branch's variables", () => {
    "use cps";
    const log = [];
    findAll(
      () => {
        let name = amb("ab");
        const rename = () => (name = name.toUpperCase());
        try {
          rename();
          cost(1);
          ensure(amb([name]) === "B");
        } finally {
          log.push(name);
        }
      },
      { strategy },
    );
    expect(log).toEqual(["A", "B"]);
  });

  test("may itself fail without losing an alternative", () => {
    "use cps";
    const answers = findAll(
      () => {
        const n = between(1, 4);
        try {
          cost(1);
          return accept(n > 1, n);
        } finally {
          ensure(n % 2 === 0);
        }
      },
      { strategy },
    );
    expect(answers).toEqual([2, 4]);
  });
});
