// Random flows as trees, their source text, and what each does when nothing interrupts it.
// A step or a wait gives its own name, so a variable that holds another's result shows it.

export const isLeaf = ({ kind }) => kind === "step" || kind === "wait";

/** A seeded source of choices and of fresh ids. */
export class Dice {
  #state;
  #ids = 0;

  constructor(seed) {
    this.#state = Math.imul(seed, 0x9e3779b1);
  }

  below(limit) {
    this.#state = (Math.imul(this.#state, 1664525) + 1013904223) | 0;
    return Math.floor(((this.#state >>> 0) / 2 ** 32) * limit);
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  id() {
    return ++this.#ids;
  }
}

export function newLeaf(dice, kind, isRead = dice.below(3) > 0) {
  const id = dice.id();
  return { kind, id, name: `${kind[0]}${id}`, variable: isRead ? `v${id}` : null };
}

const LEAVES = ["step", "step", "step", "wait", "wait", "callback"];

function newStatement(dice, depth, isInLoop) {
  const kind = dice.pick(depth === 0 ? LEAVES : [...LEAVES, "loop", "if", "helper", "all"]);
  const blocks = (count, inLoop = isInLoop) => Array.from({ length: count }, () => newBlock(dice, depth - 1, inLoop));
  const id = dice.id();
  if (kind === "callback") return { kind, id, name: `u${id}` };
  if (kind === "loop" && !isInLoop) return { kind, id, style: dice.below(3), blocks: blocks(1, true) };
  if (kind === "if") return { kind, id, isTrue: dice.below(2) > 0, blocks: blocks(2) };
  if (kind === "helper") return { kind, id, blocks: blocks(1) };
  if (kind !== "all") return newLeaf(dice, kind === "wait" ? kind : "step");
  const branches = blocks(2).map((block) => block.slice(1));
  const results = branches.map(() => newLeaf(dice, dice.pick(["step", "wait"]), true));
  return { kind, id, blocks: branches, results, names: results.map(({ variable }) => variable) };
}

function newBlock(dice, depth, isInLoop, length = 1 + dice.below(3)) {
  return Array.from({ length }, () => newStatement(dice, depth, isInLoop));
}

export function newFlow(dice) {
  const body = newBlock(dice, 2, false, 2 + dice.below(4));
  body.splice(dice.below(body.length + 1), 0, newLeaf(dice, "wait"));
  return { body, isReformatted: false, hasOtherBodies: false };
}

/** Every statement in the order of the source, with its block and the statements around it. */
export function* statementsIn(block, around = []) {
  for (const node of block) {
    yield { node, block, around };
    for (const [i, inner] of (node.blocks ?? []).entries()) {
      yield* statementsIn(inner, [...around, node]);
      if (node.results) yield { node: node.results[i], block: null, around: [...around, node] };
    }
  }
}

/** What an uninterrupted run does: a name for each step and wait, with the pass of the loop that it is in. */
export function deedsOf(block, pass = "") {
  return block.flatMap((node) => {
    if (node.name) return node.name + pass;
    if (node.kind === "loop") return ["@0", "@1"].flatMap((each) => deedsOf(node.blocks[0], each));
    if (node.kind === "if") return deedsOf(node.blocks[node.isTrue ? 0 : 1], pass);
    return deedsOf([...(node.blocks ?? []).flat(), ...(node.results ?? [])], pass);
  });
}

/** The variables that a statement declares, each with the name of the step whose result it should hold. */
export function declaredBy(node) {
  if (node.kind === "all") return node.names.map((variable, i) => [variable, node.results[i].name]);
  return node.variable ? [[node.variable, node.name]] : [];
}

const LOOPS = [
  (body) => `for (const i of [0, 1]) {\n${body}\n}`,
  (body) => `for (let i = 0; i < 2; i++) {\n${body}\n}`,
  (body) => `[0, 1].forEach((i) => {\n${body}\n});`,
];

export function sourceOf({ body, isReformatted, hasOtherBodies }) {
  const helpers = [];

  function call({ kind, name }, isInLoop) {
    if (kind === "wait") return `waitFor("${name}")`;
    const deed = `did("${name}"${isInLoop ? ", i" : ""})`;
    return `step("${name}", () => ${hasOtherBodies ? `{ const done = String(${deed}); return done; }` : deed})`;
  }

  /** Each block ends by checking all the variables that it can see. */
  function print(block, outer, isInLoop) {
    const visible = new Map(outer);
    for (const [variable] of block.flatMap(declaredBy)) visible.delete(variable);
    const lines = block.map((node) => {
      const text = statement(node, visible, isInLoop);
      for (const [variable, name] of declaredBy(node)) visible.set(variable, name);
      return text;
    });
    return [...lines, ...Array.from(visible, ([variable, name]) => `check(${variable}, "${name}");`)].join("\n");
  }

  function statement(node, visible, isInLoop) {
    const inner = (i, inLoop = isInLoop) => print(node.blocks[i], visible, inLoop);
    switch (node.kind) {
      case "callback":
        return `undo.push(() => ${call(node, isInLoop)});`;
      case "loop":
        return LOOPS[node.style](inner(0, true));
      case "if":
        return `if (${node.isTrue ? "" : "!"}input.yes) {\n${inner(0)}\n} else {\n${inner(1)}\n}`;
      case "block":
        return `{\n${inner(0)}\n}`;
      case "try":
        return `try {\n${inner(0)}\n} catch (error) {\nthrow error;\n}`;
      case "plain":
        return `if (Math.max(1, ${node.id}) < 0) throw new Error("never");`;
      case "helper": {
        const head = `helper${node.id}(input, undo${isInLoop ? ", i" : ""})`;
        helpers.push(`function ${head} {\n${print(node.blocks[0], [], isInLoop)}\n}`);
        return `${head};`;
      }
      case "all": {
        const branches = node.results.map((last, i) =>
          node.blocks[i].length === 0
            ? `() => ${call(last, isInLoop)}`
            : `() => {\n${inner(i)}\nreturn ${call(last, isInLoop)};\n}`,
        );
        return `const [${node.names}] = all([${branches.join(", ")}]);`;
      }
      default:
        return `${node.variable ? `const ${node.variable} = ` : ""}${call(node, isInLoop)};`;
    }
  }

  const main = `const undo = [];\n${print(body, [], false)}\nfor (const action of undo) action();\nreturn input.yes;`;
  const text = `"use cps";
const { all, flow, step, waitFor } = require("segno/flow");
const { check, did } = tools;
${helpers.join("\n")}
const subject = flow("subject", (input) => {\n${main}\n});
return subject;`;
  return isReformatted ? text.replaceAll(";\n", "; // Why.\r\n\r\n  ").replaceAll('"', "'") : text;
}
