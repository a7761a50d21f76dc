// One construct each. A program is the body of `main(pause)`, and `pause` captures its continuation and resumes it.

export const CONSTRUCTS = {
  "nothing-to-suspend": `let sum = 0;\nfor (let i = 0; i < 4; i++) sum += i;\nreturn sum;`,
  "live-variables": `const dead = pause(1);\nconst kept = dead + 1;\nreturn pause(10) + kept;`,
  "tail-call": `return pause(1);`,
  "known-function": `function fib(n) {\n  return n < 2 ? n : fib(n - 1) + fib(n - 2);\n}\nreturn fib(10);`,
  "self-tail-call": `function count(n, sum) {\n  return n === 0 ? sum : count(n - 1, sum + n);\n}\nreturn count(4, 0);`,
  "method-call": `const list = [];\nlist.push(pause(1));\nreturn list;`,
  operands: `let a = 1;\nreturn [a, a++ + pause(a), a];`,
  logical: `return pause(0) || pause(null) || pause("last");`,
  conditional: `return [pause(true) ? pause("yes") : "no"];`,
  "optional-chain": `const box = null;\nreturn [box?.open(pause(1)), pause([1])?.at(0)];`,
  template: "return `${1}-${pause(2)}` + String.raw`\\n${pause(3)}`;",
  spread: `return { ...{ a: 1 }, b: Math.max(...[1, 2], pause(3)) };`,
  "compound-assignment": `const counts = { n: 1 };\ncounts.n += pause(2);\nreturn counts;`,
  destructuring: `const { a = pause(1), list: [b = pause(2)] } = { list: [] };\nreturn [a, b];`,
  "default-parameter": `const add = (a, b = pause(a)) => a + b;\nreturn [add(2), add.length];`,
  "if-else": `if (pause(false)) pause(1);\nelse return [pause(2)];`,
  while: `let n = 0;\nwhile (pause(n) < 3) n++;\nreturn n;`,
  "for-with-closures": `const reads = [];\nfor (let i = 0; i < 2; i++) reads[pause(i)] = () => i;\nreturn [reads[0](), reads[1]()];`,
  "for-of": `let text = "";\nfor (const letter of "ab") text += pause(letter);\nreturn text;`,
  "for-in": `let text = "";\nfor (const key in { a: 1, b: 2 }) text += pause(key);\nreturn text;`,
  labels: `let n = 0;\nouter: while (true) {\n  do {\n    if (pause(++n) > 2) break outer;\n    continue outer;\n  } while (true);\n}\nreturn n;`,
  switch: `let text = "";\nswitch (pause(1)) {\n  case 1:\n    text += pause("one");\n  default:\n    text += " and on";\n}\nreturn text;`,
  "try-catch": `try {\n  throw pause("thrown");\n} catch (error) {\n  return error;\n}`,
  "try-finally": `const log = [];\ntry {\n  return log;\n} finally {\n  log[0] = pause("finally");\n}`,
  "shared-variable": `let total = 0;\n[1, 2].forEach((n) => (total += pause(n)));\nreturn total;`,
  "dead-zone": `const read = () => late;\ntry {\n  read();\n} catch (error) {\n  return error.message;\n}\nconst late = pause(1);`,
  "this-and-arguments": `function show() {\n  return [pause(this.id), (() => arguments[0])()];\n}\nreturn show.call({ id: 1 }, 2);`,
  class: `class Box {\n  size = 2;\n  area() {\n    return pause(this.size) ** 2;\n  }\n}\nreturn new Box().area();`,
  "use-native": `const double = (n) => {\n  "use native";\n  return Math.abs(n) * 2;\n};\nreturn double(pause(2));`,
  generator: `function* letters() {\n  yield "a";\n}\nreturn pause([...letters()]);`,
};

/** Whole files. */
export const REJECTIONS = {
  with: `function main(box) {\n  "use cps";\n  with (box) return size;\n}`,
  eval: `function main(code) {\n  "use cps";\n  return eval(code);\n}`,
  "marked-generator": `function* main() {\n  "use cps";\n  yield 1;\n}`,
  "marked-accessor": `const box = {\n  get size() {\n    "use cps";\n    return 1;\n  },\n};`,
  "marked-constructor": `class Box {\n  constructor() {\n    "use cps";\n  }\n}`,
  "two-marks": `function main() {\n  "use cps";\n  "use native";\n}`,
};
