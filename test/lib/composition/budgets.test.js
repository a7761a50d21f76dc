"use cps";
// The runtime has several shortcuts that keep work on the native stack. At a budget of 0 it takes none, so that is the
// oracle for random programs that mix searches, handlers and jumps.
import fc from "fast-check";
import { configure, dynamic, effect, handle, letCC, on, promptTag, reset, shift } from "segno";
import { amb, between, ensure, findAll, once } from "segno/amb";
import { expect, test } from "vitest";

const EFFECTS = [effect("first"), effect("second")];
const TAG = promptTag("tag");
const binding = dynamic(0);
const descend = (depth, body) => (depth === 0 ? body() : descend(depth - 1, body) + 0);

const choosing = (resume, value) => resume(amb([value, value + 1, value + 2]));

function testing(resume, value) {
  ensure(value % 3 !== 0);
  return resume(value);
}

/** Each form gets a small number, its two operands as functions, and the log. It gives a number. */
const FORMS = {
  add: (_n, left, right) => left() + right(),
  choose: (n, left) => between(0, n) + left(),
  ensure(n, left, right) {
    ensure((left() + n) % 3 !== 0);
    return right();
  },
  once: (_n, left, right) => once(left) + right(),
  search: (_n, left, right) => findAll(left, { limit: 3 }).length + right(),
  perform: (n, left) => EFFECTS[n % 2](left()),
  handle: (n, left) => handle(left, on(EFFECTS[n % 2], choosing), on(EFFECTS[1 - (n % 2)], testing)),
  handleTwice: (n, left) =>
    handle(
      left,
      on(EFFECTS[n % 2], (resume, value) => resume(value) + resume(n)),
    ),
  reset: (_n, left, right) => reset(left, TAG) + right(),
  shift: (n, left) => shift((k) => k(1) + (n % 2 === 0 ? 0 : k(2)), TAG) + left(),
  escape: (_n, left, right) => letCC((k) => (left() % 2 === 0 ? k(1) : right())),
  bind: (n, left, right) => binding.run(n, left) + right(),
  descend: (n, left, right) => descend(40 * n, left) + right(),
  assign(_n, left, right) {
    let sum = 0;
    [left, right].forEach((operand) => (sum += operand()));
    return sum;
  },
  throw(n, left) {
    const value = left();
    if (value % 4 === n) throw new RangeError(String(value));
    return value;
  },
  catch(_n, left, right) {
    try {
      return left();
    } catch {
      return right();
    }
  },
  finally(_n, left, right, log) {
    try {
      return left();
    } finally {
      log.push(right());
    }
  },
};

const small = fc.nat(3);
const programOf = (height) =>
  height === 0
    ? small
    : fc.tuple(
        fc.constantFrom(...Object.keys(FORMS)),
        small,
        programOf(height - 1),
        fc.oneof(small, programOf(height - 1)),
      );

function outcome(program) {
  const log = [];
  const steps = { left: 500 };
  function evaluate(node) {
    if (steps.left-- < 0) throw new Error("out of steps");
    if (typeof node === "number") return node < 2 ? EFFECTS[0](node) : node + binding.get();
    const [form, n, left, right] = node;
    return FORMS[form](
      n,
      () => evaluate(left),
      () => evaluate(right),
      log,
    );
  }
  const body = () => FORMS.handle(0, () => reset(() => evaluate(program), TAG));
  try {
    return { answers: findAll(body, { limit: 20 }), log };
  } catch (error) {
    return { error: error.code ?? error.message, log };
  }
}

function outcomeAt(stackBudget, program) {
  "use native";
  const previous = configure({ stackBudget });
  try {
    return outcome(program);
  } finally {
    configure(previous);
  }
}

test("searches, handlers and jumps give the same outcome at every stack budget", () => {
  "use native";
  const agrees = (program) => {
    const expected = outcomeAt(0, program);
    for (const budget of [5, 70, 2250]) expect(outcomeAt(budget, program)).toEqual(expected);
  };
  fc.assert(fc.property(programOf(4), agrees), { seed: 1, numRuns: 600 });
});
