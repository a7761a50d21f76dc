import "./stored.js";

export type { Where } from "./clauses.js";
export { constrain, differ } from "./constraints.js";
export { cons, either, lvar, lvars, resolve, unify, type UnifyOptions } from "./core.js";
export { append, member, permutation } from "./lists.js";
export { table } from "./table.js";
export type { Cons } from "./terms.js";
export type { Resolved } from "./types.js";
export { type Unified, unifier, type UnifierOptions } from "./unifier.js";
export { isLVar, type LVar } from "./variables.js";
