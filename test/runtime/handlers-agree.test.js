"use cps";
// How a clause is written decides which way the runtime runs it. It must never decide what a program does.
import { configure, dynamic, effect, handle, letCC, on } from "segno";
import { expect, onTestFinished, test } from "vitest";

const EFFECTS = [effect("a"), effect("b")];
const place = dynamic(0);
const unused = dynamic(0);
const identity = (value) => value;

/** Ways to write a clause that resumes with `x + 1`, a clause that runs `other` first, and a call of an effect. */
const STYLES = {
  plain: {
    answer: (key) => on(key, (resume, x) => resume(x + 1)),
    decide: (key, other) => on(key, (resume, x) => (x % 3 === 0 ? other() : resume(other()))),
    perform: (key, x) => key(x),
  },
  "with a call in the answer": {
    answer: (key) => on(key, (resume, x) => resume([identity][0](x + 1))),
  },
  "with resume as a value": {
    answer: (key) => on(key, (resume, x) => [resume][0](x + 1)),
    decide: (key, other) => on(key, (resume, x) => (x % 3 === 0 ? other() : [resume][0](other()))),
  },
  "with a scope between the effect and its handler": {
    answer: (key) => on(key, (resume, x) => [resume][0](x + 1)),
    perform: (key, x) => unused.run(0, () => key(x)),
  },
};

/** What a node does. `first` and `second` run its children, and `env` has what is in scope there. */
const NODES = {
  perform: ({ key, first }, env) => env.style.perform(key, first(env)),
  sum: ({ first, second }, env) => first(env) + 2 * second(env),
  assign: ({ first }, env) => env.add(first(env)),
  declare({ first }, env) {
    let total = 0;
    return first({ ...env, add: (n) => (total += n) }) + total;
  },
  bind: ({ first, second }, env) => place.run(first(env), () => second(env) + place.get()),
  mark: ({ first }, env) => letCC((exit) => first({ ...env, exit })),
  leave: ({ first }, env) => env.exit(first(env)),
  throw({ first }, env) {
    const value = first(env);
    if (value % 2 === 0) throw value;
    return value;
  },
  catch({ first, second }, env) {
    try {
      return first(env);
    } catch (error) {
      return error + second(env);
    }
  },
  finally({ first, second }, env) {
    try {
      return first(env);
    } finally {
      second(env);
    }
  },
  answer: ({ key, first }, env) => handle(() => first(env), env.style.answer(key)),
  decide: ({ key, first, second }, env) =>
    handle(
      () => first(env),
      env.style.decide(key, () => second(env)),
    ),
  twice: ({ key, first, second }, env) =>
    handle(
      () => first(env),
      on(key, (resume, x) => resume(x) + (env.log.length < 100 ? resume(second(env)) : 0)),
    ),
};

const KINDS = [...Object.values(NODES), NODES.perform, NODES.perform, NODES.perform, NODES.sum];

function randomProgram(seed) {
  const below = (n) => (seed = (seed * 48271) % 0x7fffffff) % n;
  function node(depth) {
    const [key, id] = [EFFECTS[below(2)], below(100)];
    if (depth === 0) return (env) => (id < 50 ? env.style.perform(key, id) : env.add(id));
    const [kind, parts] = [KINDS[below(KINDS.length)], { key, first: node(depth - 1), second: node(depth - 1) }];
    return (env) => {
      const value = kind(parts, env) % 1000;
      env.log.push(`${id}: ${value}`);
      return value;
    };
  }
  return node(5);
}

/** Every value that the program computes, in order. */
function trace(program, style) {
  const log = [];
  try {
    const run = (exit) => program({ style, log, exit, add: identity });
    log.push(letCC((exit) => handle(() => run(exit), ...EFFECTS.map(style.answer))));
  } catch (error) {
    if (typeof error !== "number") throw error;
    log.push(`threw ${error}`);
  }
  return log.join(", ");
}

// A new budget applies only to a call from normal code.
test.each([0, 3, 10, 2250])("every way to write a clause gives the same trace at stack budget %i", (stackBudget) => {
  "use native";
  const programs = Array.from({ length: 250 }, (_, i) => randomProgram(i + 1));
  const expected = programs.map((program) => trace(program, STYLES.plain));
  const previous = configure({ stackBudget });
  onTestFinished(() => void configure(previous));
  for (const [name, changes] of Object.entries(STYLES)) {
    const style = { ...STYLES.plain, ...changes };
    programs.forEach((program, i) => expect(trace(program, style), `seed ${i + 1}, ${name}`).toBe(expected[i]));
  }
});
