// Edits of a flow's tree. Each changes the tree in place, and gives undefined if it does not apply. Otherwise it gives a
// test of whether the manual promises that it is safe for a run which is at these waits.
import { declaredBy, isLeaf, newLeaf, statementsIn } from "./flows.js";

const always = () => true;
const unpromised = () => false;

const placesIn = ({ body }, test = always) => [...statementsIn(body)].filter((one) => one.block && test(one.node));
const blocksIn = (flow) => [flow.body, ...placesIn(flow).flatMap(({ node }) => node.blocks ?? [])];
const isKind = (kind) => (node) => node.kind === kind;
const isAct = (node) => node.name !== undefined;
const remove = ({ node, block }) => block.splice(block.indexOf(node), 1);

function insert(flow, dice, node) {
  const block = dice.pick(blocksIn(flow));
  block.splice(dice.below(block.length + 1), 0, node);
}

/** Whether a statement comes after all the waits, and is in no branch of an `all`. */
function isAfterWaits(flow, node) {
  const all = [...statementsIn(flow.body)];
  const at = all.findIndex((one) => one.node === node);
  const earlier = all.slice(0, at).map((one) => one.node.name);
  return (waits) => waits.every((name) => earlier.includes(name)) && !all[at].around.some(isKind("all"));
}

/** Replaces some neighbouring statements by one that holds them. */
function wrap(flow, dice, kind, ...first) {
  const block = dice.pick(blocksIn(flow));
  const start = dice.below(block.length);
  const wrapped = block.splice(start, 1 + dice.below(3));
  block.splice(start, 0, { kind, id: dice.id(), blocks: [[...first, ...wrapped]] });
}

/** An edit of one statement that passes `test`. */
const atOne = (test, edit) => (flow, dice) => {
  const place = dice.pick(placesIn(flow, test));
  return place && (edit(place, dice, flow) ?? unpromised);
};

const isRead = (node) => isLeaf(node) && node.variable !== null;

export const EDITS = {
  reformat: (flow) => ((flow.isReformatted = true), always),
  "change the steps' bodies": (flow) => ((flow.hasOtherBodies = true), always),
  "add plain code": (flow, dice) => (insert(flow, dice, { kind: "plain", id: dice.id() }), always),
  "add a try": (flow, dice) => (wrap(flow, dice, "try"), always),
  insert(flow, dice) {
    const node = newLeaf(dice, dice.pick(["step", "step", "wait"]));
    insert(flow, dice, node);
    return node.variable === null && node.kind === "step" ? always : isAfterWaits(flow, node);
  },
  delete: atOne(isLeaf, (place, _dice, flow) => {
    const isSafe = isAfterWaits(flow, place.node);
    remove(place);
    return isSafe;
  }),
  move: atOne(always, (place, dice, flow) => void insert(flow, dice, remove(place)[0])),
  swap: atOne(isAct, ({ node, block }, dice, flow) => {
    const other = dice.pick(placesIn(flow, isAct));
    const [here, there] = [block.indexOf(node), other.block.indexOf(other.node)];
    [block[here], other.block[there]] = [other.node, node];
  }),
  replace: atOne(isAct, ({ node }, dice) => void (node.name = node.name[0] + dice.id())),
  rename: atOne(isRead, ({ node }, dice) => void (node.variable = `v${dice.id()}`)),
  "swap two names": atOne(isRead, ({ node }, dice, flow) => {
    const other = dice.pick(placesIn(flow, isRead)).node;
    [node.variable, other.variable] = [other.variable, node.variable];
  }),
  shadow: atOne(isRead, ({ node }, dice, flow) =>
    wrap(flow, dice, "block", { ...newLeaf(dice, "step"), variable: node.variable }),
  ),
  "extract a helper": (flow, dice) => (wrap(flow, dice, "helper"), unpromised),
  "inline a helper": atOne(isKind("helper"), ({ node, block }) => {
    block.splice(block.indexOf(node), 1, ...node.blocks[0]);
  }),
  "split a loop": atOne(isKind("loop"), ({ node, block }, dice) => {
    const rest = node.blocks[0].splice(1 + dice.below(node.blocks[0].length - 1));
    block.splice(block.indexOf(node) + 1, 0, { ...node, id: dice.id(), blocks: [rest] });
  }),
  "turn an if round": atOne(isKind("if"), ({ node }) => void ((node.isTrue = !node.isTrue), node.blocks.reverse())),
  "swap branches": atOne(isKind("all"), ({ node }, dice) => {
    for (const list of [node.blocks, node.results, dice.below(2) ? node.names : []]) list.reverse();
  }),
  "add a branch": atOne(isKind("all"), ({ node }, dice) => {
    const [at, result] = [dice.below(3), newLeaf(dice, "step", true)];
    node.blocks.splice(at, 0, []);
    node.results.splice(at, 0, result);
    node.names.splice(at, 0, result.variable);
  }),
  "replace a branch": atOne(isKind("all"), ({ node }, dice) => {
    const result = dice.pick(node.results);
    result.name = result.name[0] + dice.id();
  }),
  "add a callback": (flow, dice) => (insert(flow, dice, { kind: "callback", name: `u${dice.id()}` }), unpromised),
  "drop a callback": atOne(isKind("callback"), (place) => void remove(place)),
};

/** Whether no block declares a name twice, and no loop is inside another. */
export function isWellFormed(flow) {
  const hasClash = (block) => {
    const variables = block.flatMap(declaredBy).map(([variable]) => variable);
    return new Set(variables).size < variables.length;
  };
  const isNested = ({ around }) => around.some(isKind("loop"));
  return !blocksIn(flow).some(hasClash) && !placesIn(flow, isKind("loop")).some(isNested);
}
