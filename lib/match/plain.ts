// The commonest patterns: constants, variables, and fixed arrays and objects of those. They call nothing of the
// user's, so they cannot suspend, and this file is not compiled.
import { equal } from "../logic/equality.js";
import { isObject } from "../logic/terms.js";
import { isKeyed, lookUp } from "./data.js";
import { type Layout, restore, type Slots, type Test } from "./slots.js";
import type { Bindings } from "./syntax/embedded.js";
import { isConstant, isVariable, type Node, type NodeOf } from "./syntax/nodes.js";
import { children } from "./syntax/walk.js";

export const passes: Test = () => true;

export const valueOf = (constant: Node): unknown => (constant as NodeOf<"value">).value;

function constantTest(constant: unknown): Test {
  const isCompound = isObject(constant) || Number.isNaN(constant);
  return isCompound ? (value) => equal(constant, value) : (value) => value === constant;
}

/** `lookUp` of one key, with a short cut for a field that is there. */
export function fieldReader(key: unknown): (keyed: object) => unknown {
  if (typeof key !== "string" || key in Object.prototype) return (keyed) => lookUp(keyed, key);
  return (keyed) => {
    if (keyed instanceof Map) return lookUp(keyed, key);
    const value = (keyed as Record<string, unknown>)[key];
    return value !== undefined || key in keyed ? value : null;
  };
}

function arrayTest(tests: readonly Test[]): Test {
  return (value, slots) => {
    if (!Array.isArray(value) || value.length !== tests.length) return false;
    for (let i = 0; i < tests.length; i++) if (!tests[i]!(value[i], slots)) return false;
    return true;
  };
}

function objectTest(keys: readonly unknown[], tests: readonly Test[]): Test {
  const readers = keys.map(fieldReader);
  return (value, slots) => {
    if (!isKeyed(value)) return false;
    for (let i = 0; i < tests.length; i++) if (!tests[i]!(readers[i]!(value), slots)) return false;
    return true;
  };
}

function isPlain(node: Node): boolean {
  if (node.tag === "or") return node.patterns.every(isConstant);
  if (node.tag !== "array" && node.tag !== "object")
    return node.tag === "wildcard" || isConstant(node) || isVariable(node);
  return node.rest === null && node.as === null && children(node).every(isPlain);
}

/** The test for a direct node, or null if the node is not of this kind. */
export function plainTest(root: Node, layout: Layout): Test | null {
  function test(node: Node): Test {
    if (isConstant(node)) return constantTest(node.value);
    if (isVariable(node)) return layout.binder(node);
    if (node.tag === "array") return arrayTest(node.items.map(test));
    if (node.tag === "object") {
      const keys = node.entries.map(({ key }) => valueOf(key));
      return objectTest(
        keys,
        node.entries.map(({ value }) => test(value)),
      );
    }
    if (node.tag !== "or") return passes;
    const branches = node.patterns.map(test);
    return (value, slots) => branches.some((branch) => branch(value, slots));
  }
  return isPlain(root) ? test(root) : null;
}

/** A whole match for such a pattern, which allocates nothing unless it fits. */
export function plainMatch(root: Node, layout: Layout): ((value: unknown) => Bindings | undefined) | null {
  const test = plainTest(root, layout);
  if (test === null) return null;
  let spare: Slots | null = null;
  return (value) => {
    // The spare is out while it is in use, as a getter could start another match.
    const slots = spare ?? layout.initial.slice();
    spare = null;
    const bindings = test(value, slots) ? layout.bindings(slots) : undefined;
    restore(slots, layout.initial);
    spare = slots;
    return bindings;
  };
}
